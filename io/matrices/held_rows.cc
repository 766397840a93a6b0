#include "matrices/held_rows.h"

#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {
namespace {

double largest_coupling(const SparseMatrix &matrix, Eigen::Index row) {
  double largest = 0.0;
  for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry)
    if (entry.col() != row)
      largest = std::max(largest, std::abs(entry.value()));
  return largest;
}

/// The lower quartile of the positive entries, so that most rows may be held.
double typical_stiffness(const Eigen::VectorXd &diagonal) {
  std::vector<double> entries;
  std::ranges::copy_if(diagonal, std::back_inserter(entries),
                       [](double entry) { return entry > 0.0 && entry < 1e30; });
  if (entries.empty())
    return 1.0;
  const auto quartile = entries.begin() + std::ssize(entries) / 4;
  std::ranges::nth_element(entries, quartile);
  return *quartile;
}

} // namespace

void hold_rows(hybrid::SparseMatrices &matrices, std::vector<bool> &is_held,
               std::vector<std::string> &warnings) {
  SparseMatrix &stiffness = matrices.stiffness.entries;
  const Eigen::VectorXd stiffnesses = stiffness.diagonal();
  const Eigen::VectorXd masses = matrices.mass.entries.diagonal();
  const double typical = typical_stiffness(stiffnesses);
  Eigen::Index guessed = 0;
  Eigen::Index placeholders = 0;
  for (Eigen::Index row = 0; row < stiffnesses.size(); ++row) {
    if (is_held[row])
      continue;
    // So stiff a spring leaves a billionth of any deflection.
    const double coupling = largest_coupling(stiffness, row);
    const bool is_penalty = stiffnesses[row] > 1e9 * std::max(typical, coupling);
    is_held[row] =
        is_penalty || stiffnesses[row] >= 1e30 || (stiffnesses[row] <= 0.0 && masses[row] <= 0.0);
    guessed += is_held[row] && stiffnesses[row] < 1e30 ? 1 : 0;
    placeholders += stiffnesses[row] == 1.0 && masses[row] == 1.0 && coupling == 0.0 ? 1 : 0;
  }
  if (guessed > 0)
    warnings.push_back(fmt::format("{}: {} rows are taken to be held, since they are empty or have "
                                   "a huge entry on the diagonal",
                                   matrices.stiffness.source, guessed));
  if (placeholders > 0 && stiffness.nonZeros() > stiffness.rows())
    warnings.push_back(
        fmt::format("{}: {} rows have nothing but 1 on the diagonals of K and M, and "
                    "so a mode with ω = 1. If they are held, list them in "
                    "matrices.fixed",
                    matrices.stiffness.source, placeholders));

  const Eigen::VectorXd freedoms = Eigen::VectorXd::NullaryExpr(
      masses.size(), [&](auto row) { return is_held[row] ? 0.0 : 1.0; });
  if (!(masses.dot(freedoms) > 0.0))
    throw InputError(matrices.mass.source + ": no row that is free has any mass");
  if (freedoms.minCoeff() > 0.0)
    return;
  for (SparseMatrix *matrix : {&matrices.mass.entries, &stiffness, &matrices.damping.entries})
    matrix->prune([&](auto row, auto column, double) { return !is_held[row] && !is_held[column]; });
  stiffness += SparseMatrix(Eigen::VectorXd(typical * (1 - freedoms.array())).asDiagonal());
  matrices.inertias = freedoms.asDiagonal() * matrices.inertias;
}

} // namespace kickbeam::io
