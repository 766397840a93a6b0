#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/shifted_stiffness.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::sparse {
namespace {

/// The median of Kᵢᵢ/Mᵢᵢ, which is about the greatest ω² of a mesh.
double typical_square(const hybrid::SparseMatrices &matrices) {
  const Eigen::VectorXd stiffnesses = matrices.stiffness.entries.diagonal();
  const Eigen::VectorXd masses = matrices.mass.entries.diagonal();
  std::vector<double> ratios;
  for (Eigen::Index i = 0; i < masses.size(); ++i)
    if (stiffnesses[i] > 0.0 && masses[i] > 0.0)
      ratios.push_back(stiffnesses[i] / masses[i]);
  if (ratios.empty())
    return 1.0;
  const auto middle = ratios.begin() + std::ssize(ratios) / 2;
  std::ranges::nth_element(ratios, middle);
  return *middle;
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

/// But for the round-off of entries with eight digits.
void require_semidefinite(const hybrid::SourcedMatrix &matrix, const Ordering &ordering,
                          const hybrid::DofTable &dofs) {
  const Eigen::VectorXd diagonal = matrix.entries.diagonal();
  const Eigen::VectorXd margins = (diagonal.array() > 0.0).select(1e-6 * diagonal, 1.0);
  const SparseMatrix padded =
      weighted_sum(matrix.entries, 1.0, SparseMatrix(margins.asDiagonal()), true);
  if (const std::optional<Eigen::Index> row = Cholesky(padded, ordering).failed_row())
    throw InputError(fmt::format("{}: the matrix is indefinite: its factorisation fails at {}. If "
                                 "it is meant to be singular, write it with more digits",
                                 matrix.source, dofs.label(*row)));
}

} // namespace

ShiftedStiffness::ShiftedStiffness(const hybrid::ImportedMatrices &imported)
    : matrices_(imported.whole()),
      ordering_(fill_reducing_ordering(shifted_matrix(matrices_, 1.0, false))) {
  require_semidefinite(matrices_.mass, ordering_, imported.dofs());
  if (matrices_.damping.entries.size() > 0)
    require_semidefinite(matrices_.damping, ordering_, imported.dofs());
  // The first serves a file with 13 digits, and the others those with fewer.
  std::optional<Eigen::Index> failed_row;
  for (const double share : {1e-11, 1e-8, 1e-5}) {
    shift_ = share * typical_square(matrices_);
    factor_.reset();
    factor_ = std::make_unique<Cholesky>(shifted_matrix(matrices_, shift_, true), ordering_);
    failed_row = factor_->failed_row();
    if (!failed_row)
      return;
  }
  factor_.reset();
  require_semidefinite(matrices_.stiffness, ordering_, imported.dofs());
  throw InputError(fmt::format("{}: the matrix is indefinite, or a motion of {} has neither "
                               "stiffness nor mass. Hold such a motion with matrices.fixed",
                               matrices_.stiffness.source, imported.dofs().label(*failed_row)));
}

Eigen::Index ShiftedStiffness::count_below(double bound) const {
  return negative_eigenvalues(shifted_matrix(matrices_, -bound, false), ordering_);
}

std::optional<double> counting_bound(const Eigen::VectorXd &squares) {
  constexpr double margin = 1e-5;
  Eigen::Index first = squares.size() - 1;
  while (first > 0 && squares[first - 1] > (1 - 2 * margin) * squares[first])
    --first;
  return squares[first] > 0.0 ? std::optional((1 - margin) * squares[first]) : std::nullopt;
}

} // namespace kickbeam::sparse
