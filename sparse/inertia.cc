// CHOLMOD factorises an indefinite matrix only column by column, which takes twenty times as long.
// So its blocks are eliminated here by the multifrontal method, and the factors are not kept.

#include "cholmod_analysis.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/lapack.h>

#include <algorithm>
#include <span>
#include <utility>

namespace kickbeam::sparse {
namespace {

constexpr double plus_one = 1.0;
constexpr double minus_one = -1.0;

/// Each replaces the lower triangle of a @p front, beyond its first @p pivots rows, by its Schur
/// complement. This one does nothing, and is false, unless the pivot block is positive definite.
bool eliminate_definite(Eigen::MatrixXd &front, int pivots) {
  const auto size = static_cast<int>(front.rows());
  Eigen::MatrixXd block = front.topLeftCorner(pivots, pivots).triangularView<Eigen::Lower>();
  int failure = 0;
  dpotrf_("L", &pivots, block.data(), &pivots, &failure, 1);
  if (const int rest = size - pivots; failure == 0 && rest > 0) {
    dtrsm_("R", "L", "T", "N", &rest, &pivots, &plus_one, block.data(), &pivots, &front(pivots, 0),
           &size, 1, 1, 1, 1);
    dsyrk_("L", "N", &rest, &pivots, &minus_one, &front(pivots, 0), &size, &plus_one,
           &front(pivots, pivots), &size, 1, 1);
  }
  return failure == 0;
}

/// With Bunch and Kaufman's pivots. It returns the number of the block's negative eigenvalues.
Eigen::Index eliminate_indefinite(Eigen::MatrixXd &front, int pivots) {
  const auto size = static_cast<int>(front.rows());
  const int rest = size - pivots;
  // LAPACK works on blocks of up to this many columns, if it has the room.
  constexpr int block_size = 64;
  const int work_size = block_size * pivots;
  std::vector<double> work(work_size);
  std::vector<int> swaps(pivots);
  int failure = 0;
  dsytrf_("L", &pivots, front.data(), &size, swaps.data(), work.data(), &work_size, &failure, 1);
  if (failure != 0)
    throw ComputationError("the eigenvalues could not be counted, since a pivot is zero");

  // A pivot of two rows, which negative swaps mark, has one eigenvalue of each sign.
  Eigen::Index negative = std::ranges::count_if(swaps, [](int swap) { return swap < 0; }) / 2;
  for (int i = 0; i < pivots; ++i)
    negative += swaps[i] > 0 && front(i, i) < 0.0 ? 1 : 0;
  if (rest > 0) {
    Eigen::MatrixXd solved = front.bottomLeftCorner(rest, pivots).transpose();
    dsytrs2_("L", &pivots, &rest, front.data(), &size, swaps.data(), solved.data(), &pivots,
             work.data(), &failure, 1);
    dgemm_("N", "N", &rest, &rest, &pivots, &minus_one, &front(pivots, 0), &size, solved.data(),
           &pivots, &plus_one, &front(pivots, pivots), &size, 1, 1);
  }
  return negative;
}

/// What the elimination of a block leaves for its parent.
struct FrontUpdate {
  /// The last rows of the front, whose lower triangle holds it.
  std::span<const int> rows;
  Eigen::MatrixXd front;

  void add_to(Eigen::MatrixXd &parent, const std::vector<int> &in_parent) const {
    std::vector<int> places(rows.size());
    std::ranges::transform(rows, places.begin(), [&](int row) { return in_parent[row]; });
    const auto update = front.bottomRightCorner(std::ssize(rows), std::ssize(rows));
    for (Eigen::Index j = 0; j < update.cols(); ++j)
      for (Eigen::Index i = j; i < update.rows(); ++i)
        parent(places[i], places[j]) += update(i, j);
  }
};

} // namespace

Eigen::Index negative_eigenvalues(const SparseMatrix &matrix, const Ordering &ordering) {
  const SerialScope serial;
  const CholmodAnalysis analysis(matrix, ordering);
  const cholmod_factor &factor = *analysis.factor;
  const int *const original = static_cast<const int *>(factor.Perm);
  const std::span first_columns(static_cast<const int *>(factor.super), factor.nsuper + 1);
  const int *const first_rows = static_cast<const int *>(factor.pi);
  std::vector<int> permuted(factor.n);
  for (int i = 0; i < matrix.rows(); ++i)
    permuted[original[i]] = i;

  std::vector<std::vector<FrontUpdate>> updates(factor.nsuper);
  std::vector<int> in_front(factor.n);
  Eigen::Index negative = 0;
  for (std::size_t block = 0; block < factor.nsuper; ++block) {
    const std::span rows(static_cast<const int *>(factor.s) + first_rows[block],
                         static_cast<const int *>(factor.s) + first_rows[block + 1]);
    const int pivots = first_columns[block + 1] - first_columns[block];
    for (int i = 0; i < std::ssize(rows); ++i)
      in_front[rows[i]] = i;
    Eigen::MatrixXd front(std::ssize(rows), std::ssize(rows));
    front.triangularView<Eigen::Lower>().setZero();
    for (int j = 0; j < pivots; ++j)
      for (SparseMatrix::InnerIterator entry(matrix, original[rows[j]]); entry; ++entry)
        if (const int row = permuted[entry.col()]; row >= rows[j])
          front(in_front[row], j) = entry.value();
    for (const FrontUpdate &update : std::exchange(updates[block], {}))
      update.add_to(front, in_front);

    if (!eliminate_definite(front, pivots))
      negative += eliminate_indefinite(front, pivots);
    if (front.rows() > pivots) {
      const auto parent = std::ranges::upper_bound(first_columns, rows[pivots]) - 1;
      updates[parent - first_columns.begin()].push_back({rows.subspan(pivots), std::move(front)});
    }
  }
  return negative;
}

} // namespace kickbeam::sparse
