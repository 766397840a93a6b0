// A rigid motion has no stiffness but the round-off of the terms that cancel in φᵀKφ, which may
// have either sign. A soft elastic mode of a fine mesh may have little more. So each ω² is weighed
// as a share of those terms, against what the entries' own digits leave open.

#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/projection.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::sparse {
namespace {

/// That of 14 digits, as CalculiX writes them.
constexpr double noise_of_usual_files = 2e-13;

/// What is left in φᵀKφ where the entries are exact, from the round-off in φ.
constexpr double noise_of_products = 1e-22;

/// Round-off of one sign is rarely more than this many times that of the other.
constexpr double spread_of_noise = 30;

/// No file has so few digits that a greater share is round-off.
constexpr double most_noise = 1e-5;

/// Nor one whose round-off leaves a more negative share.
constexpr double most_negative_share = -1e-6;

/// A smaller step in ω² may well lie between two elastic modes.
constexpr double gap_to_elastic = 1e3;

/// The user is told if the digits of a file leave fewer than five of a frequency.
constexpr double tolerated_doubt = 2e-5;

/// The share of the terms that the round-off of the entries may reach. Whole numbers with few
/// digits were typed, and are exact.
double expected_noise(const hybrid::SourcedMatrix &stiffness, bool is_rounded) {
  if (stiffness.digits < 16)
    return std::max(noise_of_usual_files, is_rounded ? 5 * std::pow(10.0, -stiffness.digits) : 0.0);
  return is_rounded ? dense::usual_precision : hybrid::noise_of_exact_entries;
}

/// How many of the lowest modes have @p shares within the @p noise, and lie far below the next.
Eigen::Index count_below_gap(const Eigen::VectorXd &squares, const Eigen::VectorXd &shares,
                             double noise) {
  Eigen::Index count = 0;
  for (Eigen::Index i = 0; i < squares.size() && shares[i] <= std::min(noise, most_noise); ++i)
    if (i + 1 == squares.size() ||
        squares[i + 1] > gap_to_elastic * squares.head(i + 1).cwiseAbs().maxCoeff())
      count = i + 1;
  return count;
}

} // namespace

void mark_rigid_motions(const hybrid::SourcedMatrix &stiffness, hybrid::Projection &projection) {
  const Eigen::VectorXd squares = projection.stiffnesses.head(projection.modes());
  const Eigen::VectorXd terms = projection.shapes.leftCols(squares.size()).cwiseAbs2().transpose() *
                                Eigen::VectorXd(stiffness.entries.diagonal());
  // A mode of rows without stiffness has no terms. It gets the round-off of the largest, or a
  // trace.
  constexpr double round_off = 1e-16, trace = 1e-300;
  const Eigen::VectorXd shares =
      squares.cwiseQuotient(terms.cwiseMax(round_off * terms.maxCoeff() + trace));
  const double rounding = rounding_of(stiffness.entries);
  const double expected = expected_noise(stiffness, rounding > 0.0);
  const double seen = -spread_of_noise * shares.minCoeff();
  const Eigen::Index slow =
      count_below_gap(squares, shares, std::max({noise_of_usual_files, expected, seen}));
  Eigen::Index rigid = slow;
  while (rigid > 0 && shares[rigid - 1] > std::max(expected, seen))
    --rigid;
  if (shares.minCoeff() < most_negative_share || (rigid < squares.size() && squares[rigid] <= 0.0))
    throw InputError(fmt::format("{}: the matrix is indefinite: a mode has ω² = {:.3g}. If the "
                                 "structure is free, write the matrix with more digits",
                                 stiffness.source, squares[0]));

  projection.stiffnesses.head(rigid).setZero();
  projection.roundings = (rounding + noise_of_products) * terms;
  projection.roundings.head(rigid).setZero();
  std::vector<std::string> &warnings = projection.warnings;
  if (rigid > 0 && seen > noise_of_usual_files) {
    warnings.push_back(fmt::format(
        "{} modes with |ω²| up to {:.2g} are taken for rigid motions. {} has few digits, and the "
        "other ω² may be off by as much",
        rigid, squares.head(rigid).cwiseAbs().maxCoeff(), stiffness.source));
  } else if (rigid > 0 && shares[rigid - 1] > std::max(hybrid::noise_of_rounded_entries, seen)) {
    projection.roundings.head(rigid) = squares.head(rigid).cwiseMax(0.0);
    warnings.push_back(fmt::format(
        "{} modes with ω up to {:.2g} are taken for rigid motions, since the digits of {} cannot "
        "tell them from those. If the structure is free, that is right. If it has very soft "
        "supports, give those as [[spring]]. The estimate of the error covers both",
        rigid, std::sqrt(squares[rigid - 1]), stiffness.source));
  }
  if (rigid < slow && rounding > 0.0)
    warnings.push_back(fmt::format(
        "{} modes with ω up to {:.2g} are taken to be elastic, but have little more stiffness than "
        "the round-off of {}. If the structure is free, write that matrix with all its digits",
        slow - rigid, std::sqrt(squares[slow - 1]), stiffness.source));
  if (rigid == squares.size() || (stiffness.digits == 16 && rounding == 0.0))
    return;
  if (const double doubt =
          std::pow(10.0, -stiffness.digits) / shares.tail(squares.size() - rigid).minCoeff();
      doubt > tolerated_doubt)
    warnings.push_back(fmt::format(
        "{} has {} digits, whose rounding may have moved the lowest frequencies by {:.0e} of "
        "themselves. The estimates of errors are for the matrices as they are written",
        stiffness.source, stiffness.digits, doubt));
}

} // namespace kickbeam::sparse
