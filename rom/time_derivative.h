#pragma once

#include <Eigen/Core>

namespace kickbeam::rom {

/// The slope at one sample of the polynomial through its neighbours.
struct Stencil {
  /// It takes so many samples on either side, and fewer near the ends, where noise would grow.
  Stencil(const Eigen::VectorXd &times, Eigen::Index index, Eigen::Index reach = usual_reach);

  /// Of a @p field with a column for each time.
  Eigen::VectorXd slope_of(const Eigen::MatrixXd &field) const {
    return field.middleCols(first, weights.size()) * weights;
  }

  /// Of order 6. The highest shapes that closure needs may turn by a radian between samples.
  static constexpr Eigen::Index usual_reach = 3;

  Eigen::Index first = 0;
  Eigen::VectorXd weights;
};

struct TimeDerivative {
  Eigen::MatrixXd values{};
  /// The factor by which it magnifies noise that is uncorrelated in time.
  double noise_gain = 0.0;
};

TimeDerivative time_derivative(const Eigen::MatrixXd &field, const Eigen::VectorXd &times,
                               Eigen::Index reach = Stencil::usual_reach);

} // namespace kickbeam::rom
