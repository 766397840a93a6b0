#pragma once

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/verification/accuracy.h>

namespace kickbeam::verification {

/// The difference from a model twice as fine is at least half the error, at first order or above.
inline constexpr double error_per_difference = 2.0;

/// The largest of the first @p errors, each over its scale.
double relative_error(const Eigen::VectorXd &errors, const Eigen::VectorXd &scales);

/// Those of a @p record, or zeros for the paper's oscillator, whose results have no extremes.
dynamics::Extremes shown_extremes(const hybrid::Trajectory &record);

} // namespace kickbeam::verification
