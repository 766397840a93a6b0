#pragma once

#include <kickbeam/general/sparse_matrix.h>

#include <Eigen/Core>

#include <memory>
#include <optional>
#include <vector>

namespace kickbeam::sparse {

/// The rows of a symmetric matrix in the order of their elimination.
using Ordering = std::vector<int>;

/// One that keeps the factors sparse, of this matrix and of all with its pattern or a part of it.
Ordering fill_reducing_ordering(const SparseMatrix &matrix);

/// A = G Gᵀ by CHOLMOD, where G is triangular but for the order of its rows. It reads the lower
/// triangle of A. Threads may share one.
class Cholesky {
public:
  /// Throws ComputationError if the factor does not fit in memory.
  Cholesky(const SparseMatrix &matrix, const Ordering &ordering);
  ~Cholesky();

  /// Where A turned out not to be positive definite. There is then no factor.
  std::optional<Eigen::Index> failed_row() const;

  /// For each row, what the elimination has left of its diagonal. There must be a factor.
  Eigen::VectorXd pivots() const;

  /// Each replaces B by A⁻¹B, G⁻¹B or G⁻ᵀB. Throws ComputationError if there is no factor.
  void solve(Eigen::Ref<Eigen::MatrixXd> columns) const;
  void solve_factor(Eigen::Ref<Eigen::MatrixXd> columns) const;
  void solve_transposed_factor(Eigen::Ref<Eigen::MatrixXd> columns) const;

private:
  struct Factor;
  std::unique_ptr<Factor> factor_;
};

/// The number of negative eigenvalues of a symmetric matrix, from the pivots of its block LDLᵀ
/// factors, by Sylvester's law of inertia. Throws ComputationError if a pivot is zero.
Eigen::Index negative_eigenvalues(const SparseMatrix &matrix, const Ordering &ordering);

} // namespace kickbeam::sparse
