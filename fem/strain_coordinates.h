#pragma once

#include "assembly.h"

#include <kickbeam/sparse/solver.h>

#include <Eigen/Core>

namespace kickbeam::fem {

/// The coordinates z = R T u of a field u, in which the bending matrix is the identity. Solving
/// with T integrates the curvature from x = 0, and solving with Tᵀ sums the loads from the far end,
/// so neither loses digits on any mesh. One object serves one thread.
///
/// The ends, and orthogonality in the mass to any rigid motion, give two to four conditions on a
/// field. Two of them fix its deflection and slope at x = 0, and the others restrict its strain.
class StrainCoordinates {
public:
  explicit StrainCoordinates(const Assembly &assembly);

  /// Of a strain, and of the space of those that the ends allow.
  Eigen::Index size() const { return forbidden_.rows(); }
  Eigen::Index dimension() const { return size() - forbidden_.cols(); }

  /// The motions without strain, orthonormal in the mass.
  const Eigen::MatrixXd &rigid_motions() const { return rigid_motions_; }

  /// The part of a @p strain that the ends allow.
  Eigen::VectorXd allowed(const Eigen::VectorXd &strain) const {
    return strain - forbidden_ * (forbidden_.transpose() * strain);
  }

  /// The field with that part.
  Eigen::VectorXd field(const Eigen::VectorXd &strain);

  /// The same for each column.
  Eigen::MatrixXd fields(const Eigen::MatrixXd &strains);

  /// The z of the bare beam under the nodal forces: the transpose of field().
  Eigen::VectorXd strain_under(const Eigen::VectorXd &forces);

private:
  /// The strain under forces on all coordinates, and their resultants at x = 0.
  Eigen::VectorXd cantilever_strain(Eigen::VectorXd forces);

  const SparseMatrix &selection_;
  sparse::Solver deformation_;
  sparse::Solver stiffness_root_;
  Eigen::MatrixXd rigid_motions_;
  /// Orthonormal strains that would break a condition.
  Eigen::MatrixXd forbidden_;
  /// Takes a strain to the deflection and the slope at x = 0.
  Eigen::MatrixXd start_;
};

} // namespace kickbeam::fem
