#pragma once

// What the projection of imported matrices and its truncation both need of the static loads.

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>

#include <set>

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

/// Columns of the inertias, ascending. None where the rows have directions, and the case chooses
/// none.
inline std::vector<Eigen::Index> base_loads(const hybrid::Layout &layout) {
  std::set<Eigen::Index> columns;
  if (const int direction = layout.description.forcing.base_direction;
      direction > 0 || hybrid::imported_of(layout.description)->dofs().names().empty())
    columns.insert(hybrid::inertia_column(direction));
  for (const hybrid::Spread &spread : layout.spreads())
    if (spread.form == hybrid::Spread::Form::base)
      columns.insert(hybrid::inertia_column(spread.direction));
  return {columns.begin(), columns.end()};
}

/// A column for each load vector, without what acts on the held rows.
inline Eigen::MatrixXd vector_loads(const hybrid::Layout &layout) {
  const hybrid::DofTable &dofs = hybrid::imported_of(layout.description)->dofs();
  Eigen::MatrixXd loads(dofs.size(), 0);
  for (const hybrid::Spread &spread : layout.spreads())
    if (spread.vector) {
      loads.conservativeResize(Eigen::NoChange, loads.cols() + 1);
      loads.rightCols(1) = spread.vector->transpose();
    }
  for (Eigen::Index row = 0; row < loads.rows() && loads.cols() > 0; ++row)
    if (dofs.is_held()[row])
      loads.row(row).setZero();
  return loads;
}

} // namespace kickbeam::sparse
