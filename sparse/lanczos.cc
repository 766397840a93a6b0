#include "serial_scope.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/lanczos.h>

#include <AnasaziBasicEigenproblem.hpp>
#include <AnasaziBlockKrylovSchurSolMgr.hpp>
#include <AnasaziEpetraAdapter.hpp>
#include <Epetra_Map.h>
#include <Epetra_MultiVector.h>
#include <Epetra_Operator.h>
#include <Epetra_SerialComm.h>
#include <Spectra/SymEigsSolver.h>
#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <random>
#include <utility>

namespace kickbeam::sparse {
namespace {

Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>> columns_of(Epetra_MultiVector &vectors) {
  return {vectors[0], vectors.MyLength(), vectors.NumVectors(),
          Eigen::OuterStride<>(vectors.Stride())};
}

class EpetraOperator final : public Epetra_Operator {
public:
  EpetraOperator(SymmetricOperator apply, const Epetra_Map &map)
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
  SymmetricOperator apply_;
  Epetra_Map map_;
};

/// Anasazi never returns if its vectors fill the whole space.
Eigen::Index krylov_blocks(Eigen::Index size, Eigen::Index count, Eigen::Index block) {
  return std::min(2 * count / block + (block > 1 ? 24 : 12), size / block - 2);
}

/// The same on every run, so that results are too.
Teuchos::RCP<Epetra_MultiVector> starting_vectors(const Epetra_Map &map, int block) {
  auto vectors = Teuchos::rcp(new Epetra_MultiVector(map, block));
  std::minstd_rand generator;
  for (double &entry : columns_of(*vectors).reshaped())
    entry = static_cast<double>(generator()) / std::minstd_rand::max() - 0.5;
  return vectors;
}

/// About the largest eigenvalue. Anasazi's tolerances suit one of order 1.
double norm_estimate(const SymmetricOperator &apply, Eigen::VectorXd vector) {
  for (int step = 0; step < 2; ++step) {
    vector.normalize();
    apply(vector);
  }
  return vector.norm();
}

/// Anasazi overruns its arrays if it restarts between two equal eigenvalues, or tests for
/// convergence with fewer vectors than are wanted.
Teuchos::ParameterList lanczos_settings(Eigen::Index count, int block, Eigen::Index blocks) {
  Teuchos::ParameterList settings;
  settings.set("Which", "LM");
  settings.set("Block Size", block);
  settings.set("Num Blocks", static_cast<int>(blocks));
  settings.set("Step Size", static_cast<int>(block > 1 ? count / block + 1 : blocks));
  settings.set("Maximum Restarts", block > 1 ? 0 : 50);
  settings.set("Convergence Tolerance", block > 1 ? 1e-10 : 1e-12);
  settings.set("Orthogonalization", "DGKS");
  return settings;
}

struct SpectraOperator {
  using Scalar = double;

  Eigen::Index rows() const { return size; }
  Eigen::Index cols() const { return size; }

  void perform_op(const double *vector, double *image) const {
    std::copy_n(vector, size, image);
    apply(Eigen::MatrixXd::Map(image, size, 1));
  }

  SymmetricOperator apply;
  Eigen::Index size;
};

/// One vector at a time takes three times as long, but copes with any clusters.
dense::SymmetricEigenpairs restarted_eigenpairs(SymmetricOperator apply, Eigen::Index size,
                                                Eigen::Index count) {
  // It fails if the operator's rank is lower, but the images of any vectors then span its range.
  Eigen::MatrixXd images = dense::generic_vectors(size, count + 1);
  apply(images);
  const dense::SingularValueDecomposition range = dense::singular_value_decomposition(images);
  if (const Eigen::Index rank = (range.values.array() > 1e-14 * range.values[0]).count();
      rank <= count) {
    images = range.left.leftCols(rank);
    apply(images);
    const dense::SingularValueDecomposition pairs = dense::singular_value_decomposition(images);
    return {pairs.values, pairs.left};
  }
  SpectraOperator product{std::move(apply), size};
  Spectra::SymEigsSolver<SpectraOperator> solver(product, count, std::min(2 * count + 40, size));
  solver.init();
  solver.compute(Spectra::SortRule::LargestAlge, 2000, 1e-11);
  if (solver.info() != Spectra::CompInfo::Successful)
    throw ComputationError(
        fmt::format("the lowest {} modes did not converge. Ask for fewer", count));
  return {solver.eigenvalues(), solver.eigenvectors()};
}

} // namespace

bool has_room_for_lanczos(Eigen::Index size, Eigen::Index count, int block) {
  return krylov_blocks(size, count, block) >= (count + count / 4) / block + 8;
}

dense::SymmetricEigenpairs dominant_eigenpairs(const SymmetricOperator &apply, Eigen::Index size,
                                               Eigen::Index count, int block) {
  // Anasazi's timers are global.
  static std::mutex timers;
  const std::lock_guard lock(timers);
  const SerialScope serial;

  const Epetra_Map map(static_cast<int>(size), 0, Epetra_SerialComm());
  using Problem = Anasazi::BasicEigenproblem<double, Epetra_MultiVector, Epetra_Operator>;
  const Teuchos::RCP<Epetra_MultiVector> start = starting_vectors(map, block);
  const double scale = norm_estimate(apply, columns_of(*start).col(0));
  const auto scaled = [&](Eigen::Ref<Eigen::MatrixXd> columns) {
    apply(columns);
    columns /= scale;
  };
  const auto problem =
      Teuchos::rcp(new Problem(Teuchos::rcp(new EpetraOperator(scaled, map)), start));
  problem->setHermitian(true);
  problem->setNEV(static_cast<int>(count));
  problem->setProblem();

  Teuchos::ParameterList settings =
      lanczos_settings(count, block, krylov_blocks(size, count, block));
  Anasazi::BlockKrylovSchurSolMgr<double, Epetra_MultiVector, Epetra_Operator> solver(problem,
                                                                                      settings);
  const auto &solution = problem->getSolution();
  dense::SymmetricEigenpairs pairs;
  if (solver.solve() == Anasazi::Converged && solution.numVecs >= count) {
    pairs = {
        Eigen::VectorXd::NullaryExpr(count, [&](auto i) { return solution.Evals[i].realpart; }),
        columns_of(*solution.Evecs).leftCols(count)};
  } else {
    pairs = restarted_eigenpairs(scaled, size, count);
  }
  pairs.values *= scale;
  return pairs;
}

} // namespace kickbeam::sparse
