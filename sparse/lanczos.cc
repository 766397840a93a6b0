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
  return std::min(2 * count / block + (block > 1 ? 16 : 12), size / block - 2);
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

  Teuchos::ParameterList settings;
  settings.set("Which", "LM");
  settings.set("Block Size", block);
  settings.set("Num Blocks", static_cast<int>(krylov_blocks(size, count, block)));
  // Blocks are for costly operators, whose convergence is worth testing after every step.
  if (block > 1)
    settings.set("Step Size", 1);
  settings.set("Maximum Restarts", 50);
  settings.set("Convergence Tolerance", block > 1 ? 1e-10 : 1e-12);
  settings.set("Orthogonalization", "DGKS");
  Anasazi::BlockKrylovSchurSolMgr<double, Epetra_MultiVector, Epetra_Operator> solver(problem,
                                                                                      settings);
  if (solver.solve() != Anasazi::Converged || problem->getSolution().numVecs < count)
    throw ComputationError(
        fmt::format("the lowest {} modes did not converge. Ask for fewer", count));

  const auto &solution = problem->getSolution();
  dense::SymmetricEigenpairs pairs{Eigen::VectorXd(count),
                                   columns_of(*solution.Evecs).leftCols(count)};
  for (Eigen::Index i = 0; i < count; ++i)
    pairs.values[i] = scale * solution.Evals[i].realpart;
  return pairs;
}

} // namespace kickbeam::sparse
