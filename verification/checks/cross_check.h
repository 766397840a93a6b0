#pragma once

// Comparing the two full models, with a tolerance that follows the case.

#include "checks/measures.h"

#include <kickbeam/verification/study.h>

namespace kickbeam::verification {

/// Some results of one model, scaled so that their differences are relative ones.
using Observable = std::function<Eigen::VectorXd(Solver)>;

/// What the default modal or Ritz basis cannot help missing on this case: three times the change
/// from doubling it, and at most 1 %.
double truncation_allowance(Study &study, const Observable &observable);

/// The like for the default mesh, and at most 0.1 %.
double mesh_allowance(Study &study, const Observable &observable);

/// The largest difference between the primary model and its counterpart. The tolerance is @p base
/// and both allowances.
Measurement cross_check(Study &study, const Observable &observable, double base = six_digits);

/// Gives such a @p check its sources, its hint and the reason for the allowances. Unless it has a
/// reason for another tolerance, it asks for six digits.
Check between_solvers(Check check);

/// The larger error of a @p cycle in its @p time and its @p velocity on the section.
Measurement against_cycle(const dynamics::Attractor &cycle, double time, double velocity);

/// The sources of a comparison of the two.
std::array<std::string, 2> full_models();

inline constexpr const char *refine_hint =
    "Refine the coarser model: raise --elements or --modes, or use --degree 5. If `kickbeam "
    "simulate` says that refining does not help, the case needs more damping in proportion to its "
    "stiffness.";
inline constexpr const char *more_shapes_hint =
    "This case needs more shapes than closure keeps: give `verify` and `reduce` a --tolerance that "
    "is a hundred times smaller.";

} // namespace kickbeam::verification
