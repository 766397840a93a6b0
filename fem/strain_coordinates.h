#pragma once

#include "assembly.h"

#include <kickbeam/sparse/solver.h>

#include <Eigen/Core>

namespace kickbeam::fem {

/// The coordinates z = R T u of a field u, in which the bending matrix is the identity. Solving
/// with T integrates the curvature from the clamp, and solving with Tᵀ sums the loads from the tip,
/// so neither loses digits on any mesh. One object serves one thread.
class StrainCoordinates {
public:
  explicit StrainCoordinates(const Assembly &assembly)
      : deformation_(assembly.deformation), stiffness_root_(assembly.stiffness_root) {}

  /// u = T⁻¹R⁻¹z
  Eigen::VectorXd field(Eigen::VectorXd strain) {
    stiffness_root_.solve(strain);
    deformation_.solve(strain);
    return strain;
  }

  /// The same for each column.
  Eigen::MatrixXd fields(Eigen::MatrixXd strains) {
    for (Eigen::Index column = 0; column < strains.cols(); ++column)
      strains.col(column) = field(strains.col(column));
    return strains;
  }

  /// The z of the bare beam under the nodal forces: R⁻ᵀT⁻ᵀf.
  Eigen::VectorXd strain_under(Eigen::VectorXd forces) {
    deformation_.solve_transposed(forces);
    stiffness_root_.solve_transposed(forces);
    return forces;
  }

private:
  sparse::Solver deformation_;
  sparse::Solver stiffness_root_;
};

} // namespace kickbeam::fem
