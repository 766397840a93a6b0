#pragma once

#include "hermite_basis.h"
#include "meshing.h"

#include <kickbeam/sparse/solver.h>

#include <Eigen/Core>

#include <functional>
#include <memory>

namespace kickbeam::fem {

/// The weak form of the bare beam in nodal coordinates.
///
/// The bending matrix is kept as its factors, K = (R T)ᵀ (R T). Adding the elements up would lose
/// digits in proportion to h⁻⁴, because a smooth field is nearly a rigid motion on each of them.
struct Assembly {
  std::shared_ptr<const HermiteBasis> basis{};
  /// ∫ρA φᵢφⱼ
  SparseMatrix mass{};
  /// ∫φᵢφⱼ
  SparseMatrix viscous{};
  /// T takes from each element's coordinates the rigid motion that its left end prescribes.
  SparseMatrix deformation{};
  /// R is the Cholesky factor of each element's bending matrix, with its left end clamped.
  SparseMatrix stiffness_root{};
  /// K with the elements added up. It serves only next to a mass matrix.
  SparseMatrix bending{};
  /// φᵢ(L)
  Eigen::VectorXd tip{};
  /// φᵢ'(L)
  Eigen::VectorXd tip_slope{};
  /// ∫p φᵢ for the distributed load p.
  Eigen::VectorXd load{};

  /// With a point mass at the tip.
  SparseMatrix total_mass(double tip_mass) const;
};

Assembly assemble(const MeshedBeam &meshed,
                  const std::function<double(double)> &distributed_load = {});

} // namespace kickbeam::fem
