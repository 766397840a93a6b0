#pragma once

#include <Eigen/Core>
#include <fmt/format.h>

#include <cmath>
#include <string>

namespace kickbeam::io::gmsh {

using Point = Eigen::Vector3d;

/// Relative to the mesh's size. Points closer than this are the same but for round-off.
inline constexpr double coincidence_tolerance = 1e-10;

/// Relative to the length. It admits a slanted beam whose coordinates have six digits.
inline constexpr double straightness_tolerance = 1e-5;

inline double distance_between(const Point &a, const Point &b) {
  return std::hypot(b[0] - a[0], b[1] - a[1], b[2] - a[2]);
}

inline std::string describe_point(const Point &point) {
  return fmt::format("({:.8g})", fmt::join(point, ", "));
}

/// Where a point lies, seen from the line through two others.
struct Projection {
  /// From the first towards the second.
  double along = 0.0;
  double offset = 0.0;
};

inline Projection project(const Point &point, const Point &first, const Point &second) {
  const Point direction = (second - first) / distance_between(first, second);
  const double along = direction.dot(point - first);
  return {along, distance_between(first + along * direction, point)};
}

} // namespace kickbeam::io::gmsh
