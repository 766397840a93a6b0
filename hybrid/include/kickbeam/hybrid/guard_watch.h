#pragma once

#include <kickbeam/hybrid/flow.h>

#include <array>
#include <optional>

namespace kickbeam::hybrid {

/// A port at six equally spaced times of a step, both ends included. They fix its dense output.
using PortSamples = std::array<PointMotion, 6>;

/// Follows one guard through the steps of one phase, by the contract of Flow::advance().
class GuardWatch {
public:
  /// The gap of a guard that @p may_jump can fall below zero from one step to the next.
  explicit GuardWatch(const Guard &guard, bool may_jump = false)
      : guard_(guard), may_jump_(may_jump) {}

  const Guard &guard() const { return guard_; }

  /// Takes note of a step throughout which the gap is positive.
  void pass() { floor_ = 0.0; }

  /// The first fraction of the step, up to @p last, at which the guard is reached. If the phase
  /// @p ends_there, a gap that is zero to round-off counts.
  std::optional<double> search(const PortSamples &samples, double last, bool ends_there);

  /// Whether the gap is zero to round-off, and clearly falling, at this @p fraction of the step.
  bool is_reached_at(const PortSamples &samples, double fraction) const;

private:
  Guard guard_;
  bool may_jump_;
  /// The gap at which the phase ends: zero once it has been positive. Unknown before the first
  /// step.
  std::optional<double> floor_;
};

} // namespace kickbeam::hybrid
