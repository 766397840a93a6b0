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

class EpetraOperator final : public Epetra_Operator {
public:
  EpetraOperator(SymmetricOperator apply, const Epetra_Map &map)
      : apply_(std::move(apply)), map_(map) {}

  int Apply(const Epetra_MultiVector &vectors, Epetra_MultiVector &images) const override {
    Eigen::VectorXd vector(vectors.MyLength());
    for (int column = 0; column < vectors.NumVectors(); ++column) {
      std::copy_n(vectors[column], vector.size(), vector.data());
      apply_(vector);
      std::copy_n(vector.data(), vector.size(), images[column]);
    }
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
Eigen::Index krylov_vectors(Eigen::Index size, Eigen::Index count) {
  return std::min(2 * count + 12, size - 2);
}

/// The same on every run, so that results are too.
Teuchos::RCP<Epetra_MultiVector> starting_vector(const Epetra_Map &map) {
  auto vector = Teuchos::rcp(new Epetra_MultiVector(map, 1));
  std::minstd_rand generator;
  std::generate_n((*vector)[0], vector->MyLength(), [&generator] {
    return static_cast<double>(generator()) / std::minstd_rand::max() - 0.5;
  });
  return vector;
}

} // namespace

bool has_room_for_lanczos(Eigen::Index size, Eigen::Index count) {
  return krylov_vectors(size, count) >= count + count / 4 + 8;
}

Eigen::MatrixXd dominant_eigenvectors(const SymmetricOperator &apply, Eigen::Index size,
                                      Eigen::Index count) {
  // Anasazi's timers are global.
  static std::mutex timers;
  const std::lock_guard lock(timers);

  const Epetra_Map map(static_cast<int>(size), 0, Epetra_SerialComm());
  using Problem = Anasazi::BasicEigenproblem<double, Epetra_MultiVector, Epetra_Operator>;
  const auto problem =
      Teuchos::rcp(new Problem(Teuchos::rcp(new EpetraOperator(apply, map)), starting_vector(map)));
  problem->setHermitian(true);
  problem->setNEV(static_cast<int>(count));
  problem->setProblem();

  Teuchos::ParameterList settings;
  settings.set("Which", "LM");
  settings.set("Block Size", 1);
  settings.set("Num Blocks", static_cast<int>(krylov_vectors(size, count)));
  settings.set("Maximum Restarts", 50);
  settings.set("Convergence Tolerance", 1e-12);
  settings.set("Orthogonalization", "DGKS");
  Anasazi::BlockKrylovSchurSolMgr<double, Epetra_MultiVector, Epetra_Operator> solver(problem,
                                                                                      settings);
  if (solver.solve() != Anasazi::Converged || problem->getSolution().numVecs < count)
    throw ComputationError(
        fmt::format("the lowest {} modes did not converge. Ask for fewer", count));

  Eigen::MatrixXd vectors(size, count);
  for (int column = 0; column < count; ++column)
    std::copy_n((*problem->getSolution().Evecs)[column], size, vectors.col(column).data());
  return vectors;
}

} // namespace kickbeam::sparse
