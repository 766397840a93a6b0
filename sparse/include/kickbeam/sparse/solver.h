#pragma once

#include <kickbeam/general/sparse_matrix.h>

#include <Eigen/Core>

#include <functional>

namespace kickbeam::sparse {

/// The LU factors of a square matrix by Amesos's KLU. They live on a serial communicator, so MPI
/// is never called. One solver serves one thread.
class Solver {
public:
  /// Throws ComputationError if the matrix is singular.
  explicit Solver(const SparseMatrix &matrix);
  Solver(const Solver &) = delete;
  Solver &operator=(const Solver &) = delete;
  ~Solver() = default;

  /// Replaces b by A⁻¹b.
  void solve(Eigen::VectorXd &vector) { solve_(vector, false); }

  /// Replaces b by A⁻ᵀb.
  void solve_transposed(Eigen::VectorXd &vector) { solve_(vector, true); }

private:
  std::function<void(Eigen::VectorXd &, bool is_transposed)> solve_;
};

} // namespace kickbeam::sparse
