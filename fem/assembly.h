#pragma once

#include "hermite_basis.h"
#include "meshing.h"

#include <kickbeam/hybrid/structure.h>

#include <functional>

namespace kickbeam::fem {

/// The weak form of the bare beam in nodal coordinates, without those that its ends hold.
///
/// The bending matrix is kept as its factors, K = (R T)ᵀ (R T). Adding the elements up would lose
/// digits in proportion to h⁻⁴, because a smooth field is nearly a rigid motion on each of them. T
/// takes from each element's coordinates the rigid motion that its left end prescribes, and R is
/// the Cholesky factor of each element's bending matrix, with its left end clamped.
struct Assembly : hybrid::Structure {
  /// φᵢ(L)
  Eigen::VectorXd tip{};
  /// φᵢ'(L)
  Eigen::VectorXd tip_slope{};
  /// ∫p φᵢ for the distributed load p.
  Eigen::VectorXd load{};

  /// The same beam with no coordinate held. T then has two more rows, the deflection and the slope
  /// at x = 0, and so an inverse.
  SparseMatrix whole_deformation{};
  /// Picks the coordinates that are not held from all of them; and the indices of the others.
  SparseMatrix selection{};
  std::vector<Eigen::Index> held{};
};

Assembly assemble(const MeshedBeam &meshed,
                  const std::function<double(double)> &distributed_load = {});

} // namespace kickbeam::fem
