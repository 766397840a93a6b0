#pragma once

#include "crossings.h"
#include "map_range.h"
#include "solution.h"

#include <functional>
#include <optional>
#include <span>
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

struct TraceLimits {
  double max_multiplier = 0.0;
  int max_period = 0;
  int max_attempts = 0;
  /// If not, the branch is only followed, in longer steps.
  bool locates = true;
  std::function<void()> on_step{};
  /// The bifurcations on other branches.
  std::span<const Solution> landmarks{};
  /// Is shown each new solution, and says whether to go on. If not, the range counts as ended.
  std::function<bool(const Solution &)> goes_on{};
};

/// Pseudo-arclength continuation along the tangent of @p start. Steps shrink toward a place where
/// the events change, and so locate it. The branch goes on from there unless the map jumps, or
/// until the Budget is spent.
Trace trace_branch(MapRange &maps, const Solution &start, const TraceLimits &limits);

} // namespace kickbeam::dynamics
