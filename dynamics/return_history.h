#pragma once

#include <kickbeam/hybrid/oscillator.h>

#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// What a passage through the section shows.
struct Sample {
  /// One number by which returns are compared.
  double signature = 0.0;
  hybrid::PointMotion output{};
  /// The signature a quarter of a turn on. On a slow spiral, it changes most where that pauses.
  double quadrature = 0.0;
};

/// How the signatures nearly repeat.
struct Recurrence {
  int period = 0;
  /// The largest change over one period, among the last period's returns.
  double change = 0.0;
  /// That change over the same return's change a period earlier: the dominant multiplier, if
  /// steady.
  double ratio = 0.0;
  bool is_ratio_steady = false;
  /// That of the same return's quadrature.
  double quadrature_change = 0.0;

  /// The distance to the limit, if the changes go on shrinking by the ratio.
  double remaining() const;
};

/// The latest samples, in fixed memory.
class ReturnHistory {
public:
  explicit ReturnHistory(int max_period);

  void push(const Sample &sample);
  void clear() { count_ = 0; }
  int size() const;

  /// Up to @p count of the latest, oldest first.
  std::vector<Sample> latest(int count) const;

  /// None unless the last three periods each repeat the one before to within @p reach.
  std::optional<Recurrence> recurrence(int period, double reach) const;

  /// Whether the last @p count returns are within @p tolerance of those @p period before them.
  bool repeats(int period, int count, double tolerance) const;

private:
  /// 0 is the latest.
  const Sample &sample(int returns) const {
    return ring_[(count_ - 1 - returns) & (ring_.size() - 1)];
  }
  double ago(int returns) const { return sample(returns).signature; }

  std::vector<Sample> ring_;
  std::size_t count_ = 0;
};

} // namespace kickbeam::dynamics
