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

SparseMatrix lower_sum(const hybrid::SparseMatrices &matrices, double shift) {
  return (matrices.stiffness.entries + shift * matrices.mass.entries)
      .triangularView<Eigen::Lower>();
}

/// But for the round-off of entries with eight digits.
void require_semidefinite(const hybrid::SourcedMatrix &matrix, const Ordering &ordering,
                          const hybrid::DofTable &dofs) {
  const Eigen::VectorXd diagonal = matrix.entries.diagonal();
  const Eigen::VectorXd margins = (diagonal.array() > 0.0).select(1e-6 * diagonal, 1.0);
  const SparseMatrix padded =
      (matrix.entries + SparseMatrix(margins.asDiagonal())).triangularView<Eigen::Lower>();
  if (const std::optional<Eigen::Index> row = Cholesky(padded, ordering).failed_row())
    throw InputError(fmt::format("{}: the matrix is indefinite: its factorisation fails at {}. If "
                                 "it is meant to be singular, write it with more digits",
                                 matrix.source, dofs.label(*row)));
}

} // namespace

ShiftedStiffness::ShiftedStiffness(const hybrid::ImportedMatrices &imported)
    : matrices_(imported.whole()), ordering_(fill_reducing_ordering(lower_sum(matrices_, 1.0))) {
  require_semidefinite(matrices_.mass, ordering_, imported.dofs());
  if (matrices_.damping.entries.size() > 0)
    require_semidefinite(matrices_.damping, ordering_, imported.dofs());
  // The first serves a file with 13 digits, and the others those with fewer.
  std::optional<Eigen::Index> failed_row;
  for (const double share : {1e-11, 1e-8, 1e-5}) {
    shift_ = share * typical_square(matrices_);
    factor_.reset();
    factor_ = std::make_unique<Cholesky>(lower_sum(matrices_, shift_), ordering_);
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
  return negative_eigenvalues(matrices_.stiffness.entries - bound * matrices_.mass.entries,
                              ordering_);
}

std::optional<double> counting_bound(const Eigen::VectorXd &squares) {
  constexpr double margin = 1e-5;
  Eigen::Index first = squares.size() - 1;
  while (first > 0 && squares[first - 1] > (1 - 2 * margin) * squares[first])
    --first;
  return squares[first] > 0.0 ? std::optional((1 - margin) * squares[first]) : std::nullopt;
}

} // namespace kickbeam::sparse
