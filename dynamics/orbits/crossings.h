#pragma once

#include "map_range.h"
#include "solution.h"

#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// The smooth bifurcation between two neighbours on a branch, as a list of none or one. No list if
/// the multipliers at the two do not fit that, and the neighbours must be closer.
std::optional<std::vector<Solution>> locate_crossing(MapRange &maps, const Solution &first,
                                                     const Solution &second);

/// Whether two neighbours of opposite orientation lie on one branch, which another crosses there.
bool is_one_branch(MapRange &maps, Solution first, Solution second);

/// Whether a multiplier passes −1 between two neighbours.
bool flips_between(const Solution &first, const Solution &second);

/// The first solution on the branch that splits off at a @p flip or a pitchfork, heading away
/// from it.
std::optional<Solution> switch_branch(MapRange &maps, const Solution &flip);

/// Where a branch meets the one that it splits from.
struct Junction {
  Solution flip;
  /// A regular solution on the parent branch.
  Solution parent;
};

/// The junction just ahead of a @p solution whose half_way_offset() is about to vanish.
std::optional<Junction> locate_junction(MapRange &maps, const Solution &solution,
                                        const Eigen::VectorXd &offset);

} // namespace kickbeam::dynamics
