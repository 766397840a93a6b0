#pragma once

#include <kickbeam/hybrid/basis.h>

#include <Eigen/Core>

#include <vector>

namespace kickbeam::io {

/// Whether it is that of matrices, whose degrees of freedom are drawn at x = 1, 2, ...
inline bool is_numbered(const hybrid::Resolution &resolution) {
  return resolution.degree == 0;
}

/// Points from end to end, so close that a line through them is smooth within each piece
/// of the @p resolution. Each of the @p steps gives way to one point just on either side of it.
Eigen::VectorXd drawing_points(const hybrid::Resolution &resolution,
                               const std::vector<double> &steps = {});

inline std::vector<double> to_values(const Eigen::VectorXd &vector) {
  return {vector.data(), vector.data() + vector.size()};
}

} // namespace kickbeam::io
