#pragma once

#include <kickbeam/general/sparse_matrix.h>

#include <Eigen/Core>

#include <memory>

namespace kickbeam::sparse {

/// The LU factors of a square matrix by Amesos's KLU. They live on a serial communicator, so MPI
/// is never called. One solver serves one thread.
class Solver {
public:
  /// Throws ComputationError if the matrix is singular.
  explicit Solver(const SparseMatrix &matrix);
  ~Solver();

  /// Replaces b by A⁻¹b.
  void solve(Eigen::VectorXd &vector) { solve(vector, false); }

  /// Replaces b by A⁻ᵀb.
  void solve_transposed(Eigen::VectorXd &vector) { solve(vector, true); }

private:
  struct Factors;

  void solve(Eigen::VectorXd &vector, bool is_transposed);

  std::unique_ptr<Factors> factors_;
};

} // namespace kickbeam::sparse
