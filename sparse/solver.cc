#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/solver.h>

#include <Amesos_Klu.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Map.h>
#include <Epetra_SerialComm.h>
#include <Epetra_Vector.h>
#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <vector>

namespace kickbeam::sparse {
namespace {

void check_trilinos(int status, const char *action) {
  if (status != 0)
    throw ComputationError(fmt::format("Trilinos could not {} (status {})", action, status));
}

std::vector<int> row_lengths(const SparseMatrix &matrix) {
  std::vector<int> lengths(matrix.rows());
  for (Eigen::Index row = 0; row < matrix.rows(); ++row)
    lengths[row] = static_cast<int>(matrix.innerVector(row).nonZeros());
  return lengths;
}

} // namespace

struct Solver::Factors {
  explicit Factors(const SparseMatrix &source)
      : map(static_cast<int>(source.rows()), 0, Epetra_SerialComm()),
        matrix(Epetra_DataAccess::Copy, map, row_lengths(source).data(), true), solution(map),
        right_hand_side(map), problem(&matrix, &solution, &right_hand_side), klu(problem) {}

  Epetra_Map map;
  Epetra_CrsMatrix matrix;
  Epetra_Vector solution;
  Epetra_Vector right_hand_side;
  Epetra_LinearProblem problem;
  Amesos_Klu klu;
};

Solver::Solver(const SparseMatrix &matrix) {
  // Trilinos sets up some global state on first use, without a lock of its own.
  static std::mutex set_up;
  const std::lock_guard lock(set_up);
  factors_ = std::make_unique<Factors>(matrix);
  const std::vector<int> lengths = row_lengths(matrix);
  for (int row = 0; row < matrix.rows(); ++row) {
    const int first = matrix.outerIndexPtr()[row];
    check_trilinos(factors_->matrix.InsertGlobalValues(row, lengths[row], matrix.valuePtr() + first,
                                                       matrix.innerIndexPtr() + first),
                   "store a matrix");
  }
  check_trilinos(factors_->matrix.FillComplete(), "store a matrix");
  check_trilinos(factors_->klu.SymbolicFactorization(), "order a matrix");
  check_trilinos(factors_->klu.NumericFactorization(), "factorise a matrix");
}

Solver::~Solver() = default;

void Solver::solve(Eigen::VectorXd &vector, bool is_transposed) {
  std::copy_n(vector.data(), vector.size(), factors_->right_hand_side.Values());
  factors_->klu.SetUseTranspose(is_transposed);
  check_trilinos(factors_->klu.Solve(), "solve a linear system");
  std::copy_n(factors_->solution.Values(), vector.size(), vector.data());
}

} // namespace kickbeam::sparse
