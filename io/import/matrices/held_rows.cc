#include "import/matrices/held_rows.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/quantile.h>

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

namespace kickbeam::io {
namespace {

/// Abaqus holds a row with 1e36, and no structure comes near it in any units.
constexpr double infinite_stiffness = 1e30;

/// So stiff a spring leaves a billionth of any deflection.
constexpr double penalty_factor = 1e9;

/// A neighbour leans on a row if their coupling is over a thousandth of its own stiffness.
constexpr double leaning_factor = 1e3;

/// A smaller coupling, as a share of the other row's stiffness, is the round-off of an assembly.
constexpr double least_tie = 1e-14;

/// Of the positive entries, so that most rows may be held. 1 if there is none.
double lower_quartile(const Eigen::VectorXd &values) {
  return positive_quantile(values, 0.25, infinite_stiffness).value_or(1.0);
}

/// No change of the rows' units alters Kᵢⱼ²/(Kᵢᵢ Kⱼⱼ), which must be negligible, or the square of a
/// row's own frequency, which is then far above the @p typical. If the mass has the penalty too,
/// the row shows by a neighbour that leans on it.
bool is_penalty(const SparseMatrix &stiffness, const Eigen::VectorXd &diagonal, Eigen::Index row,
                double square, double typical) {
  bool is_leant_on = false;
  for (SparseMatrix::InnerIterator entry(stiffness, row); entry; ++entry)
    if (entry.col() != row) {
      const double other = diagonal[entry.col()];
      if (penalty_factor * entry.value() * entry.value() > diagonal[row] * other)
        return false;
      is_leant_on = is_leant_on || leaning_factor * std::abs(entry.value()) > other;
    }
  return is_leant_on || square > penalty_factor * typical;
}

Eigen::VectorXd diagonal_of(const MatrixEntries &matrix) {
  Eigen::VectorXd diagonal = Eigen::VectorXd::Zero(matrix.size);
  for (const Eigen::Triplet<double> &entry : matrix.entries)
    if (entry.row() == entry.col())
      diagonal[entry.row()] += entry.value();
  return diagonal;
}

} // namespace

void hold_by_multipliers(const MatrixEntries &stiffness, const MatrixEntries &mass,
                         std::vector<bool> &is_held, std::vector<std::string> &warnings) {
  const Eigen::VectorXd stiffnesses = diagonal_of(stiffness);
  const Eigen::VectorXd masses = diagonal_of(mass);
  // code_aster's come in pairs, which have negative entries on the diagonal.
  const auto is_multiplier = [&](int row) { return stiffnesses[row] <= 0.0 && masses[row] == 0.0; };
  std::map<int, std::set<int>> tied_rows;
  for (const Eigen::Triplet<double> &entry : stiffness.entries)
    for (const auto &[row, other] :
         {std::pair(entry.row(), entry.col()), {entry.col(), entry.row()}})
      if (!is_held[row] && is_multiplier(row) && !is_multiplier(other) &&
          (std::abs(entry.value()) == 1.0 ||
           std::abs(entry.value()) > least_tie * stiffnesses[other]))
        tied_rows[row].insert(other);
  for (const auto &[row, others] : tied_rows) {
    if (others.size() > 1)
      stiffness.refuse(
          0, fmt::format("the matrix is indefinite, or the file is truncated: row {} has neither "
                         "mass nor a stiffness of its own, but ties {} other rows together, as a "
                         "Lagrange multiplier does. Export the model with its constraints "
                         "eliminated, or list the multipliers in matrices.fixed and tie those "
                         "rows with a stiff [[spring]]",
                         row + 1, others.size()));
    is_held[row] = is_held[*others.begin()] = true;
  }
  if (!tied_rows.empty())
    warnings.push_back(fmt::format("{}: {} rows are taken for Lagrange multipliers, and the rows "
                                   "that they act on are held",
                                   stiffness.source, tied_rows.size()));
}

void find_held_rows(hybrid::SparseMatrices &matrices, bool holds_stiff_rows,
                    std::vector<bool> &is_held, std::vector<std::string> &warnings) {
  const SparseMatrix &stiffness = matrices.stiffness.entries;
  const Eigen::VectorXd stiffnesses = stiffness.diagonal();
  const Eigen::VectorXd masses = matrices.mass.entries.diagonal();
  const Eigen::VectorXd dampings = matrices.damping.entries.diagonal();
  const Eigen::VectorXd squares =
      (masses.array() > 0.0).select(stiffnesses.cwiseQuotient(masses), 0.0);
  const double typical = lower_quartile(squares);
  Eigen::Index empty = 0;
  Eigen::Index stiff = 0;
  Eigen::Index placeholders = 0;
  for (Eigen::Index row = 0; row < stiffnesses.size(); ++row) {
    if (is_held[row])
      continue;
    const bool is_empty = stiffnesses[row] <= 0.0 && masses[row] <= 0.0;
    if (is_empty && dampings.size() > 0 && dampings[row] > 0.0) {
      // It changes the damper's force by this share at the frequencies of the other rows.
      constexpr double trace = 1e-10;
      matrices.mass.entries.coeffRef(row, row) = trace * dampings[row] / std::sqrt(typical);
      continue;
    }
    const bool is_infinite = stiffnesses[row] >= infinite_stiffness;
    const bool is_stiff = holds_stiff_rows && !is_empty && !is_infinite &&
                          is_penalty(stiffness, stiffnesses, row, squares[row], typical);
    is_held[row] = is_empty || is_infinite || is_stiff;
    empty += is_empty ? 1 : 0;
    stiff += is_stiff ? 1 : 0;
    placeholders +=
        stiffnesses[row] == 1.0 && masses[row] == 1.0 && stiffness.row(row).nonZeros() == 1 ? 1 : 0;
  }
  matrices.mass.entries.makeCompressed();
  const std::string &source = matrices.stiffness.source;
  if (empty > 0)
    warnings.push_back(
        fmt::format("{}: {} rows are taken to be held, since they are empty", source, empty));
  if (stiff > 0)
    warnings.push_back(fmt::format(
        R"({}: {} rows are taken to be held, since they have a huge entry on the diagonal. If )"
        R"(they are not, give matrices.stiff_rows = "free", and list any that are in matrices.fixed)",
        source, stiff));
  if (placeholders > 0 && stiffness.nonZeros() > stiffness.rows())
    warnings.push_back(
        fmt::format("{}: {} rows have nothing but 1 on the diagonals of K and M, and so a mode "
                    "with ω = 1. If they are held, list them in matrices.fixed",
                    source, placeholders));
}

void remove_held_rows(hybrid::SparseMatrices &matrices, const std::vector<bool> &is_held) {
  SparseMatrix &stiffness = matrices.stiffness.entries;
  SparseMatrix &mass = matrices.mass.entries;
  const Eigen::VectorXd freedoms =
      Eigen::VectorXd::NullaryExpr(mass.rows(), [&](auto row) { return is_held[row] ? 0.0 : 1.0; });
  if (!(mass.diagonal().dot(freedoms) > 0.0))
    throw InputError(matrices.mass.source + ": no row that is free has any mass");
  if (freedoms.minCoeff() > 0.0)
    return;
  matrices.shared_mass = mass;
  matrices.shared_mass.prune(
      [&](auto row, auto column, double) { return !is_held[row] && is_held[column]; });
  matrices.shared_mass.data().squeeze();
  for (SparseMatrix *matrix : {&mass, &stiffness, &matrices.damping.entries})
    matrix->prune([&](auto row, auto column, double) { return !is_held[row] && !is_held[column]; });
  const double typical = lower_quartile(stiffness.diagonal());
  stiffness += SparseMatrix(Eigen::VectorXd(typical * (1 - freedoms.array())).asDiagonal());
  matrices.inertias = freedoms.asDiagonal() * matrices.inertias;
}

} // namespace kickbeam::io
