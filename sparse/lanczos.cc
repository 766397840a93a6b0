#include "trilinos.h"

#include <kickbeam/general/cancellation.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/general/lapack.h>
#include <kickbeam/sparse/lanczos.h>

#include <Spectra/SymEigsSolver.h>
#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <utility>

namespace kickbeam::sparse {
namespace {

/// Anasazi never returns if its vectors fill the whole space.
Eigen::Index krylov_blocks(Eigen::Index size, Eigen::Index count, Eigen::Index block) {
  // Blocks are never restarted, and so need more to spare.
  const Eigen::Index spare = block > 1 ? 24 : 12;
  return std::min(2 * count / block + spare, size / block - 2);
}

/// The same on every run, so that results are too.
Eigen::MatrixXd starting_vectors(Eigen::Index size, int block, unsigned seed) {
  Eigen::MatrixXd vectors(size, block);
  std::minstd_rand generator;
  generator.discard(seed * static_cast<unsigned long long>(vectors.size()));
  for (double &entry : vectors.reshaped())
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
  // The round-off of the images, relative to the largest.
  constexpr double noise = 1e-14;
  // Spare vectors speed up clusters, and the tolerance is as near to round-off as these get.
  constexpr Eigen::Index spare = 40, most_restarts = 2000;
  constexpr double tolerance = 1e-11;
  // It fails if the operator's rank is lower, but the images of any vectors then span its range.
  Eigen::MatrixXd images = dense::generic_vectors(size, count + 1);
  apply(images);
  const dense::SingularValueDecomposition range = dense::singular_value_decomposition(images);
  if (const Eigen::Index rank = (range.values.array() > noise * range.values[0]).count();
      rank <= count) {
    images = range.left.leftCols(rank);
    apply(images);
    const dense::SingularValueDecomposition pairs = dense::singular_value_decomposition(images);
    return {pairs.values, pairs.left};
  }
  SpectraOperator product{std::move(apply), size};
  Spectra::SymEigsSolver<SpectraOperator> solver(product, count, std::min(2 * count + spare, size));
  solver.init();
  solver.compute(Spectra::SortRule::LargestAlge, most_restarts, tolerance);
  if (solver.info() != Spectra::CompInfo::Successful)
    throw ComputationError(
        fmt::format("the lowest {} modes did not converge. Ask for fewer", count));
  return {solver.eigenvalues(), solver.eigenvectors()};
}

} // namespace

bool has_room_for_lanczos(Eigen::Index size, Eigen::Index count, int block) {
  // With fewer blocks to spare, the last of the wanted vectors do not converge.
  constexpr Eigen::Index least_spare = 8;
  return krylov_blocks(size, count, block) >= (count + count / 4) / block + least_spare;
}

dense::SymmetricEigenpairs dominant_eigenpairs(const SymmetricOperator &apply, Eigen::Index size,
                                               Eigen::Index count, int block, unsigned seed) {
  const Trilinos &trilinos = plugin<Trilinos>();
  const ForkGuard guard;
  const SerialScope serial;
  const Eigen::MatrixXd start = starting_vectors(size, block, seed);
  const double scale = norm_estimate(apply, start.col(0));
  const auto scaled = [&](Eigen::Ref<Eigen::MatrixXd> columns) {
    check_cancellation();
    apply(columns);
    columns /= scale;
  };
  std::optional<dense::SymmetricEigenpairs> pairs =
      trilinos.krylov_schur(scaled, start, count, krylov_blocks(size, count, block));
  if (!pairs)
    pairs = restarted_eigenpairs(scaled, size, count);
  pairs->values *= scale;
  return std::move(*pairs);
}

} // namespace kickbeam::sparse
