#pragma once

// Comparing the two full models, with a tolerance that follows the case.

#include <kickbeam/verification/check.h>
#include <kickbeam/verification/study.h>

#include <Eigen/Core>

namespace kickbeam::verification {

/// Some results of one model, scaled so that their differences are relative ones.
using Observable = std::function<Eigen::VectorXd(Solver)>;

/// What the default modal basis cannot help missing on this case: three times the change from 25
/// to 50 modes, and at most 1 %. It is zero for a beam that is not uniform.
double truncation_allowance(Study &study, const Observable &observable);

/// The largest difference between the primary model and its counterpart. The tolerance is @p base,
/// the truncation allowance, and the like for the default mesh, which is at most 0.1 %.
Measurement cross_check(Study &study, const Observable &observable, double base);

/// The sources, the reason for the tolerance, and the hint of such a check.
std::array<std::string, 2> full_models();
std::string cross_check_reason(std::string_view base_reason);
inline constexpr const char *refine_hint =
    "Refine the coarser model: raise --elements or --modes, or use --degree 5.";

} // namespace kickbeam::verification
