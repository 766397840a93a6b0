#include <kickbeam/general/errors.h>
#include <kickbeam/general/quantile.h>
#include <kickbeam/sparse/shifted_stiffness.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace kickbeam::sparse {
namespace {

/// The median of Kᵢᵢ/Mᵢᵢ, which is about the greatest ω² of a mesh.
double typical_square(const hybrid::SparseMatrices &matrices) {
  const Eigen::VectorXd stiffnesses = matrices.stiffness.entries.diagonal();
  const Eigen::VectorXd masses = matrices.mass.entries.diagonal();
  const Eigen::VectorXd ratios =
      (masses.array() > 0.0).select(stiffnesses.cwiseQuotient(masses), 0.0);
  return positive_quantile(ratios, 0.5, HUGE_VAL).value_or(1.0);
}

/// A + factor · B, or its lower triangle. Eigen's own sum doubles its memory as it grows.
SparseMatrix weighted_sum(const SparseMatrix &first, double factor, const SparseMatrix &second,
                          bool is_lower) {
  SparseMatrix sum(first.rows(), first.cols());
  sum.reserve((first.nonZeros() + second.nonZeros()) / (is_lower ? 2 : 1) + first.rows());
  for (Eigen::Index row = 0; row < sum.rows(); ++row) {
    sum.startVec(row);
    const Eigen::Index end = is_lower ? row + 1 : sum.cols();
    SparseMatrix::InnerIterator left(first, row);
    SparseMatrix::InnerIterator right(second, row);
    const auto next = [&] { return std::min(left ? left.col() : end, right ? right.col() : end); };
    for (Eigen::Index column = next(); column < end; column = next()) {
      double &entry = sum.insertBack(row, column);
      for (; left && left.col() == column; ++left)
        entry += left.value();
      for (; right && right.col() == column; ++right)
        entry += factor * right.value();
    }
  }
  sum.finalize();
  return sum;
}

SparseMatrix shifted_matrix(const hybrid::SparseMatrices &matrices, double shift, bool is_lower) {
  return weighted_sum(matrices.stiffness.entries, shift, matrices.mass.entries, is_lower);
}

SparseMatrix with_diagonal(const SparseMatrix &matrix, const Eigen::VectorXd &added) {
  return weighted_sum(matrix, 1.0, SparseMatrix(added.asDiagonal()), true);
}

/// But for the round-off of entries with eight digits, and of rows that should be empty. Returns
/// whether it is singular, or nearly so.
bool require_semidefinite(const hybrid::SourcedMatrix &matrix, const Ordering &ordering,
                          const hybrid::DofTable &dofs) {
  constexpr double margin = 1e-6;
  // An empty row gets the round-off of the largest entry, or a trace if all are empty.
  constexpr double round_off = 1e-15, trace = 1e-100;
  // A pivot within so many margins is 1 % of its diagonal at most, and may be nothing but margins.
  constexpr double singular_pivot = 1e4;
  const Eigen::VectorXd diagonal = matrix.entries.diagonal();
  const Eigen::VectorXd margins =
      (margin * diagonal).cwiseMax(round_off * diagonal.maxCoeff() + trace);
  const Cholesky factor(with_diagonal(matrix.entries, margins), ordering);
  if (const std::optional<Eigen::Index> row = factor.failed_row())
    throw InputError(fmt::format("{}: the matrix is indefinite: its factorisation fails at {}. If "
                                 "it is meant to be singular, write it with more digits",
                                 matrix.source, dofs.label(*row)));
  return (factor.pivots().array() < singular_pivot * margins.array()).any();
}

/// Each pass leaves of an idle motion about 2 %, the round-off of the entries over the faint
/// springs, and changes no other motion by more than the square of those springs.
constexpr int filter_passes = 7;

} // namespace

ShiftedStiffness::ShiftedStiffness(const hybrid::ImportedMatrices &imported)
    : matrices_(imported.whole()),
      ordering_(fill_reducing_ordering(shifted_matrix(matrices_, 1.0, false))) {
  const bool has_singular_mass = require_semidefinite(matrices_.mass, ordering_, imported.dofs());
  if (matrices_.damping.entries.size() > 0)
    require_semidefinite(matrices_.damping, ordering_, imported.dofs());
  // The first serves a file with 13 digits, and the others those with fewer.
  constexpr std::array shares{1e-11, 1e-8, 1e-5};
  const double typical = typical_square(matrices_);
  // The pivot of an idle motion is round-off, of either sign, and far below this share of Kᵢᵢ.
  constexpr double least_pivot = 1e-6;
  const auto is_sound = [&] {
    return (factor_->pivots().array() >
            least_pivot * matrices_.stiffness.entries.diagonal().array())
        .all();
  };
  const bool has_factor = factorize(shares[0] * typical);
  if (has_singular_mass && !(has_factor && is_sound()))
    pin_idle_motions();
  if (has_factor && idle_motions() == 0)
    return;
  for (const double share : std::span(shares).subspan(idle_motions() > 0 ? 0 : 1))
    if (factorize(share * typical))
      return;
  const Eigen::Index row = factor_->failed_row().value();
  factor_.reset();
  require_semidefinite(matrices_.stiffness, ordering_, imported.dofs());
  throw InputError(fmt::format("{}: the matrix is indefinite, or a motion of {} has neither "
                               "stiffness nor mass. Hold such a motion with matrices.fixed",
                               matrices_.stiffness.source, imported.dofs().label(row)));
}

SparseMatrix ShiftedStiffness::pinned(SparseMatrix matrix) const {
  // Eigen's sparse matrices are not moved, and to return this one would copy it.
  SparseMatrix sum;
  sum.swap(matrix);
  if (idle_motions() > 0)
    sum += pins_;
  return sum;
}

bool ShiftedStiffness::factorize(double shift) {
  shift_ = shift;
  factor_.reset();
  factor_ = std::make_unique<Cholesky>(pinned(shifted_matrix(matrices_, shift_, true)), ordering_);
  return !factor_->failed_row();
}

/// With a faint spring on every row, the last row of each idle motion has a pivot in proportion to
/// those springs. No other pivot notices them.
void ShiftedStiffness::pin_idle_motions() {
  const SparseMatrix sum = shifted_matrix(matrices_, typical_square(matrices_), true);
  const Eigen::VectorXd diagonal = sum.diagonal();
  const int digits = std::clamp(std::min(matrices_.stiffness.digits, matrices_.mass.digits), 9, 14);
  // The springs stand this far above the round-off of the entries.
  constexpr double clearance = 100;
  // With springs so many times as stiff, an idle pivot grows by nearly as much, and others do not.
  constexpr double stiffer = 10, idle_growth = 8;
  faint_springs_ = clearance * std::pow(10.0, -digits) * diagonal;
  faint_factor_ = std::make_unique<Cholesky>(with_diagonal(sum, faint_springs_), ordering_);
  if (!faint_factor_->failed_row()) {
    const Eigen::ArrayXd ratios = Cholesky(with_diagonal(sum, stiffer * faint_springs_), ordering_)
                                      .pivots()
                                      .cwiseQuotient(faint_factor_->pivots());
    pins_ =
        SparseMatrix(Eigen::VectorXd((ratios > idle_growth).select(diagonal, 0.0)).asDiagonal());
    pins_.prune(0.0);
  }
  if (idle_motions() == 0)
    faint_factor_.reset();
}

void ShiftedStiffness::filter_fields(Eigen::MatrixXd &fields) const {
  for (int pass = 0; pass < filter_passes && faint_factor_; ++pass) {
    Eigen::MatrixXd idle = fields;
    for (int power = 0; power < 2; ++power) {
      idle = faint_springs_.asDiagonal() * idle;
      faint_factor_->solve(idle);
    }
    fields -= idle;
  }
}

void ShiftedStiffness::filter_loads(Eigen::MatrixXd &loads) const {
  if (!faint_factor_)
    return;
  loads = faint_springs_.cwiseInverse().asDiagonal() * loads;
  filter_fields(loads);
  loads = faint_springs_.asDiagonal() * loads;
}

Eigen::Index ShiftedStiffness::count_below(double bound) const {
  return negative_eigenvalues(pinned(shifted_matrix(matrices_, -bound, false)), ordering_);
}

std::optional<double> counting_bound(const Eigen::VectorXd &squares) {
  // Far more than the error of a computed ω², so that round-off cannot change the count.
  constexpr double margin = 1e-5;
  Eigen::Index first = squares.size() - 1;
  while (first > 0 && squares[first - 1] > (1 - 2 * margin) * squares[first])
    --first;
  return squares[first] > 0.0 ? std::optional((1 - margin) * squares[first]) : std::nullopt;
}

} // namespace kickbeam::sparse
