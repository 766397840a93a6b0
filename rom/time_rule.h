#pragma once

#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/trajectory.h>

#include <Eigen/Core>

namespace kickbeam::rom {

/// A rule for products of the fields over one segment of @p trajectory, in time since its start.
Quadrature time_rule(const hybrid::Trajectory &trajectory, const hybrid::Segment &segment);

/// The weights of the trapezoid rule at ascending @p points.
Eigen::VectorXd trapezoid_weights(const Eigen::VectorXd &points);

} // namespace kickbeam::rom
