#pragma once

#include <functional>
#include <vector>

namespace kickbeam::dynamics {

/// Counts the cycles of a history as it goes by, by the rainflow method of ASTM E1049. It keeps
/// only the turning points whose cycles are still open.
class Rainflow {
public:
  struct Cycle {
    /// From its valley to its peak, which is twice its amplitude.
    double range = 0.0;
    double mean = 0.0;
    /// 1, or ½ for a range that never closes.
    double count = 0.0;
  };

  explicit Rainflow(std::function<void(const Cycle &)> take) : take_(std::move(take)) {}

  /// The next value of the history. It need not be a turning point.
  void add(double value);

  /// Counts the ranges that are left as half cycles, and begins a new history.
  void finish();

private:
  void close_cycles();
  void count(double from, double to, double share) const;

  std::function<void(const Cycle &)> take_;
  /// The last of them turns only if the history does so next.
  std::vector<double> points_;
};

} // namespace kickbeam::dynamics
