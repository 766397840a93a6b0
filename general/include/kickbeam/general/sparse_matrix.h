#pragma once

#include <Eigen/SparseCore>

namespace kickbeam {

using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// A X, with fewer passes through A than Eigen's one for each column.
Eigen::MatrixXd block_product(const SparseMatrix &matrix, const Eigen::MatrixXd &columns);

/// The same, summed in extended precision. The terms of a stiffness matrix times a smooth field
/// cancel to a billionth and less.
Eigen::MatrixXd accurate_product(const SparseMatrix &matrix, const Eigen::MatrixXd &columns);

/// XᵀA X for a symmetric A in the same way, made exactly symmetric.
Eigen::MatrixXd accurate_projection(const SparseMatrix &matrix, const Eigen::MatrixXd &columns);

/// The share of itself by which an entry may have been changed in becoming a double. It is zero if
/// all are whole numbers or short binary fractions, which were plainly not rounded.
double rounding_of(const SparseMatrix &matrix);

} // namespace kickbeam
