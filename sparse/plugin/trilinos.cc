#include "trilinos.h"

#include <kickbeam/general/errors.h>

#include <Amesos_Klu.h>
#include <AnasaziBasicEigenproblem.hpp>
#include <AnasaziBlockKrylovSchurSolMgr.hpp>
#include <AnasaziEpetraAdapter.hpp>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Map.h>
#include <Epetra_MultiVector.h>
#include <Epetra_Operator.h>
#include <Epetra_SerialComm.h>
#include <Epetra_Vector.h>
#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace kickbeam::sparse {
namespace {

using BlockOperator = std::function<void(Eigen::Ref<Eigen::MatrixXd>)>;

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

struct Factors {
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

std::function<void(Eigen::VectorXd &, bool)> factorize(const SparseMatrix &matrix) {
  // Trilinos sets up some global state on first use, without a lock of its own.
  static std::mutex set_up;
  const std::lock_guard lock(set_up);
  const auto factors = std::make_shared<Factors>(matrix);
  const std::vector<int> lengths = row_lengths(matrix);
  for (int row = 0; row < matrix.rows(); ++row) {
    const int first = matrix.outerIndexPtr()[row];
    check_trilinos(factors->matrix.InsertGlobalValues(row, lengths[row], matrix.valuePtr() + first,
                                                      matrix.innerIndexPtr() + first),
                   "store a matrix");
  }
  check_trilinos(factors->matrix.FillComplete(), "store a matrix");
  check_trilinos(factors->klu.SymbolicFactorization(), "order a matrix");
  check_trilinos(factors->klu.NumericFactorization(), "factorise a matrix");
  return [factors](Eigen::VectorXd &vector, bool is_transposed) {
    std::copy_n(vector.data(), vector.size(), factors->right_hand_side.Values());
    factors->klu.SetUseTranspose(is_transposed);
    check_trilinos(factors->klu.Solve(), "solve a linear system");
    std::copy_n(factors->solution.Values(), vector.size(), vector.data());
  };
}

Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>> columns_of(Epetra_MultiVector &vectors) {
  return {vectors[0], vectors.MyLength(), vectors.NumVectors(),
          Eigen::OuterStride<>(vectors.Stride())};
}

class EpetraOperator final : public Epetra_Operator {
public:
  EpetraOperator(BlockOperator apply, const Epetra_Map &map)
      : apply_(std::move(apply)), map_(map) {}

  int Apply(const Epetra_MultiVector &vectors, Epetra_MultiVector &images) const override {
    Eigen::MatrixXd block(vectors.MyLength(), vectors.NumVectors());
    for (int column = 0; column < block.cols(); ++column)
      std::copy_n(vectors[column], block.rows(), block.col(column).data());
    apply_(block);
    for (int column = 0; column < block.cols(); ++column)
      std::copy_n(block.col(column).data(), block.rows(), images[column]);
    return 0;
  }

  int ApplyInverse(const Epetra_MultiVector &, Epetra_MultiVector &) const override { return -1; }
  int SetUseTranspose(bool) override { return -1; }
  bool UseTranspose() const override { return false; }
  bool HasNormInf() const override { return false; }
  double NormInf() const override { return 0.0; }
  const char *Label() const override { return "kickbeam"; }
  const Epetra_Comm &Comm() const override { return map_.Comm(); }
  const Epetra_Map &OperatorDomainMap() const override { return map_; }
  const Epetra_Map &OperatorRangeMap() const override { return map_; }

private:
  BlockOperator apply_;
  Epetra_Map map_;
};

/// Anasazi overruns its arrays if it restarts between two equal eigenvalues, or tests for
/// convergence with fewer vectors than are wanted.
Teuchos::ParameterList lanczos_settings(Eigen::Index count, int block, Eigen::Index blocks) {
  // One vector at a time gives a beam's modes as they stay. Blocks are refined by a Ritz step.
  const double tolerance = block > 1 ? 1e-10 : 1e-12;
  // A search that has not converged by then has stalled, and is left to Spectra.
  constexpr int most_restarts = 50;
  Teuchos::ParameterList settings;
  settings.set("Which", "LM");
  settings.set("Block Size", block);
  settings.set("Num Blocks", static_cast<int>(blocks));
  settings.set("Step Size", static_cast<int>(block > 1 ? count / block + 1 : blocks));
  settings.set("Maximum Restarts", block > 1 ? 0 : most_restarts);
  settings.set("Convergence Tolerance", tolerance);
  settings.set("Orthogonalization", "DGKS");
  return settings;
}

std::optional<dense::SymmetricEigenpairs> krylov_schur(const BlockOperator &apply,
                                                       const Eigen::MatrixXd &start,
                                                       Eigen::Index count, Eigen::Index blocks) {
  // Anasazi's timers are global.
  static std::mutex timers;
  const std::lock_guard lock(timers);

  const Epetra_Map map(static_cast<int>(start.rows()), 0, Epetra_SerialComm());
  const auto block = static_cast<int>(start.cols());
  const auto vectors = Teuchos::rcp(new Epetra_MultiVector(map, block));
  columns_of(*vectors) = start;
  using Problem = Anasazi::BasicEigenproblem<double, Epetra_MultiVector, Epetra_Operator>;
  const auto problem =
      Teuchos::rcp(new Problem(Teuchos::rcp(new EpetraOperator(apply, map)), vectors));
  problem->setHermitian(true);
  problem->setNEV(static_cast<int>(count));
  problem->setProblem();

  Teuchos::ParameterList settings = lanczos_settings(count, block, blocks);
  Anasazi::BlockKrylovSchurSolMgr<double, Epetra_MultiVector, Epetra_Operator> solver(problem,
                                                                                      settings);
  const auto &solution = problem->getSolution();
  if (solver.solve() != Anasazi::Converged || solution.numVecs < count)
    return std::nullopt;
  return dense::SymmetricEigenpairs{
      Eigen::VectorXd::NullaryExpr(count, [&](auto i) { return solution.Evals[i].realpart; }),
      columns_of(*solution.Evecs).leftCols(count)};
}

} // namespace

KICKBEAM_PLUGIN_TABLE Trilinos kickbeam_trilinos{factorize, krylov_schur};

} // namespace kickbeam::sparse
