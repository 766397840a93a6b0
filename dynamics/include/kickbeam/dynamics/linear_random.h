#pragma once

#include <kickbeam/hybrid/model.h>

#include <Eigen/Core>

namespace kickbeam::dynamics {

/// What the spectral method gives for small motions, in which stops are open and friction sticks.
/// It has the random loads alone.
struct LinearRandomResponse {
  /// A row for each frequency that was asked for, and a column for each probe.
  Eigen::MatrixXd densities{};
  /// By quadrature over the whole band. They are NaN if a mode within it has no damping.
  Eigen::VectorXd rms{};
  double input_power = 0.0;
};

/// Its @p model has the exact or the rk45 flow. The @p frequencies are in hertz, and only so many
/// probes get @p curves.
LinearRandomResponse linear_random_response(const hybrid::Model &model,
                                            const Eigen::VectorXd &frequencies = {},
                                            Eigen::Index curves = 0);

} // namespace kickbeam::dynamics
