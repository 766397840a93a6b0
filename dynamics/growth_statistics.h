#pragma once

#include <kickbeam/dynamics/attractor.h>

#include <vector>

namespace kickbeam::dynamics {

/// The mean growth rate of a perturbation, with its standard error by batch means. Neighbouring
/// batches merge as the record grows, so memory is fixed and the batches outgrow the correlations.
class GrowthStatistics {
public:
  /// The logarithmic growth over one more stretch of time.
  void add(double growth, double duration);

  Estimate rate() const;
  double total_growth() const { return total_.growth; }

private:
  struct Batch {
    double growth = 0.0;
    double duration = 0.0;
    long stretches = 0;

    void merge(const Batch &other);
  };

  std::vector<Batch> batches_;
  long stretches_per_batch_ = 1;
  Batch total_;
};

} // namespace kickbeam::dynamics
