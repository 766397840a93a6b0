#pragma once

// A shaken base loads a structure with −M r a, where r is the structure's rigid translation. The
// names of the rows only suggest r: programs give the directions 1 to 3 to incompatible modes and
// to the rotations of rigid bodies too. But a translation strains nothing, so K r = 0 in every row
// that no support acts on, and that decides.

#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/dof_table.h>

#include <string>
#include <vector>

namespace kickbeam::hybrid {

struct BaseMotion {
  /// r for the directions 1, 2 and 3, or one column if the rows have no names.
  Eigen::MatrixXd translations{};
  /// For each column, what a user must know who shakes the base that way. Most often it is empty.
  std::vector<std::string> doubts{};
};

/// For a @p stiffness with so many @p digits that still has the couplings of its held rows, from
/// the translations of the @p dofs as a guess. If a deck says which nodes are @p points of the
/// structure, they are listed in ascending order.
BaseMotion base_motion(const SparseMatrix &stiffness, const DofTable &dofs, int digits = 16,
                       const std::vector<int> &points = {});

/// The same for matrices that are written out.
BaseMotion base_motion(const Eigen::MatrixXd &stiffness, const Eigen::MatrixXd &mass);

} // namespace kickbeam::hybrid
