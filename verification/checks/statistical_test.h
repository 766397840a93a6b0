#pragma once

#include <kickbeam/dynamics/random_statistics.h>
#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

/// Holds some statistics against their exact values, in units of their standard errors.
class StatisticalTest {
public:
  /// Each error comes from the spread of so many independent @p samples.
  explicit StatisticalTest(std::size_t samples) : samples_(samples) {}

  /// A difference up to the @p allowance is known to be no fault, and does not count.
  void add(const std::string &name, const dynamics::Statistic &measured, double exact,
           double allowance);

  /// The worst of them. Its tolerance is what chance exceeds, in any of them, once in 10⁵ runs.
  Measurement result() const;

  /// What checks that use it say of their tolerance.
  static std::string reason(std::string_view allowance);

private:
  std::size_t samples_;
  Measurement worst_{.value = 0.0};
  Table table_{"Each statistic with its standard error", {"Statistic", "Measured", "Exact"}};
};

} // namespace kickbeam::verification
