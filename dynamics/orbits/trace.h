#pragma once

#include "crossings.h"
#include "map_range.h"
#include "solution.h"

#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// A branch from one of its solutions to one of its ends.
struct Trace {
  /// The first is the start. Bifurcations are among them.
  std::vector<Solution> solutions{};
  BranchEnd end = BranchEnd::step_limit;
  /// Given if it ends on its parent.
  std::optional<Junction> junction{};
};

/// Pseudo-arclength continuation along the tangent of @p start. Steps shrink toward a place where
/// the events change, and so locate it. Without forcing, the branch ends there.
Trace trace_branch(MapRange &maps, const Solution &start, double max_multiplier);

} // namespace kickbeam::dynamics
