#pragma once

// The return map over a whole cycle, near its fixed point. Both functions need the exact flow.

#include <kickbeam/dynamics/attractor.h>

#include <optional>

namespace kickbeam::dynamics {

struct CycleGrowth {
  /// The logarithm of the largest Floquet multiplier, and its eigenvector in stacked coordinates.
  Estimate growth{};
  Eigen::VectorXd direction{};
};

/// For the cycle of this @p period through a @p state on the section, by Arnoldi's method. None if
/// the motion ends.
std::optional<CycleGrowth> cycle_growth(const hybrid::Model &model, const hybrid::State &state,
                                        int period);

struct CycleStep {
  /// In stacked coordinates. It has no part along a multiplier of 1, as of a rigid motion.
  Eigen::VectorXd shift{};
  /// Whether all the multipliers that the residual has a part in are inside the unit circle.
  bool attracts = false;
};

/// One step of Newton's method from a @p state on the section toward a cycle of this @p period.
std::optional<CycleStep> step_to_cycle(const hybrid::Model &model, const hybrid::State &state,
                                       int period);

} // namespace kickbeam::dynamics
