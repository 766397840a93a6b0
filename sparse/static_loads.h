#pragma once

// What the projection of imported matrices and its truncation both need of the static loads.

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>

namespace kickbeam::sparse {

/// A static shape that adds less than this share to every compliance is round-off.
inline constexpr double least_compliance = 1e-13;

inline Eigen::Index rigid_count(const hybrid::Projection &projection) {
  return (projection.stiffnesses.array() == 0.0).count();
}

/// fᵀK⁻¹f within the shapes, for @p loads in their coordinates. A rigid motion counts as the lowest
/// elastic mode does.
inline Eigen::ArrayXd compliances(const hybrid::Projection &projection,
                                  const Eigen::MatrixXd &loads) {
  // These keep a compliance finite and positive, without an elastic mode or without a load.
  constexpr double unyielding = 1e100, trace = 1e-200;
  Eigen::VectorXd stiffnesses = projection.stiffnesses.head(loads.rows());
  const Eigen::Index rigid = rigid_count(projection);
  stiffnesses.head(rigid).setConstant(rigid < projection.modes() ? stiffnesses[rigid] : unyielding);
  return (loads.cwiseAbs2().transpose() * stiffnesses.cwiseInverse()).cwiseMax(trace);
}

/// Columns of the inertias. None where the rows have directions, and the case chooses none.
inline std::vector<Eigen::Index> base_loads(const Case &description) {
  const int direction = description.forcing.base_direction;
  if (direction == 0 && !hybrid::imported_of(description)->dofs().names().empty())
    return {};
  return {hybrid::inertia_column(direction)};
}

} // namespace kickbeam::sparse
