#pragma once

// Whether a step along a branch is short enough for nothing to have been passed unseen.

#include "solution.h"

namespace kickbeam::dynamics {

/// The largest change from one solution to the next, over what a step may bring. Above 1 the step
/// may have passed a pair of bifurcations, or have jumped to another branch.
double step_strain(const Solution &last, const Solution &next, bool watches_multipliers);

/// Whether a multiplier may have crossed the unit circle and come back between the last two of
/// three successive solutions, which are these distances apart.
bool may_hide_a_pair(const Solution &first, double first_step, const Solution &second,
                     double second_step, const Solution &third);

/// Whether the branch may have turned back and forth again between two neighbours.
bool may_hide_two_folds(const Solution &last, const Solution &next);

} // namespace kickbeam::dynamics
