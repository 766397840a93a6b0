#pragma once

// Unlike std::max and std::min, these pass a NaN on, so that it fails the test.

#include <Eigen/Core>

#include <cmath>

namespace kickbeam::tests {

inline double larger(double first, double second) {
  return std::isnan(first) || first > second ? first : second;
}

inline double smaller(double first, double second) {
  return -larger(-first, -second);
}

inline double largest(const Eigen::MatrixXd &matrix) {
  return matrix.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

} // namespace kickbeam::tests
