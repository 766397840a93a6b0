#include "fit_directions.h"

#include <kickbeam/general/quadrature.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

double mean_spacing(const Eigen::VectorXd &positions, double length) {
  return length / static_cast<double>((positions.array() > 0.0).count());
}

/// A, with |A c|² the integral over the @p stretches of the square of the function with series c.
Eigen::MatrixXd norm_over(const std::vector<Stretch> &stretches,
                          const hybrid::Resolution &resolution) {
  const Eigen::Index size = (std::ssize(resolution.breaks) - 1) * (resolution.degree + 1);
  const PiecewisePolynomials legendre(resolution, Eigen::MatrixXd::Identity(size, size));
  const int order = resolution.degree + 1;
  Eigen::MatrixXd rows(order * std::ssize(stretches), size);
  for (Eigen::Index i = 0; i < std::ssize(stretches); ++i) {
    const Quadrature rule = gauss_rule({stretches[i].from, stretches[i].to}, order);
    rows.middleRows(i * order, order) =
        rule.weights.cwiseSqrt().asDiagonal() * legendre.shapes(rule.points);
  }
  return rows;
}

} // namespace

std::vector<Stretch> unsampled_stretches(const Eigen::VectorXd &positions, double length) {
  const double longest = std::max(2 * mean_spacing(positions, length), 0.03 * length);
  std::vector<Stretch> stretches;
  double from = 0.0;
  for (const double position : positions) {
    if (position - from > longest)
      stretches.push_back({from, position});
    from = position;
  }
  // Nothing holds the fields at the tip, so a shorter stretch counts there.
  if (length - from > std::min(longest / 4, 0.005 * length))
    stretches.push_back({from, length});
  return stretches;
}

// Gram–Schmidt over the positions. A function that is much larger along the beam than at the
// positions swings between them, and ends the terms of its piece. Every function grows where it is
// extrapolated, so more is allowed there, or the sampled part would be left with too few.
FitDirections::FitDirections(const Eigen::VectorXd &positions, const hybrid::Beam &beam) {
  constexpr double largest_swing = 3.0;
  constexpr double largest_extrapolation = 30.0;
  const std::vector<double> breaks = section_breaks(beam);
  const std::vector<CurvatureTerm> candidates = smooth_terms(breaks, 48);
  const PiecewisePolynomials functions = integrate_twice(breaks, candidates);
  const Eigen::MatrixXd unsampled =
      norm_over(unsampled_stretches(positions, beam.length()), functions.resolution());
  Eigen::MatrixXd series = functions.coefficients();
  values = functions.shapes(positions);

  // Some freedom must be left from which to estimate the noise.
  const Eigen::Index moving = (positions.array() > 0.0).count();
  const Eigen::Index most = moving - std::max<Eigen::Index>(1, moving / 5);
  std::vector<bool> is_ended(breaks.size(), false);
  Eigen::Index count = 0;
  for (Eigen::Index j = 0; j < functions.size() && count < most; ++j) {
    if (is_ended[candidates[j].piece])
      continue;
    for (int pass = 0; pass < 2; ++pass)
      for (Eigen::Index i = 0; i < count; ++i) {
        const double overlap = values.col(i).dot(values.col(j));
        values.col(j) -= overlap * values.col(i);
        series.col(j) -= overlap * series.col(i);
      }
    const double norm = values.col(j).norm();
    const double unit = std::sqrt(mean_spacing(positions, beam.length())) * norm;
    const double outside = (unsampled * series.col(j)).norm() / unit;
    const double whole = series.col(j).norm() / unit;
    if (count > 0 &&
        !(whole < std::hypot(largest_swing, outside) && outside < largest_extrapolation)) {
      is_ended[candidates[j].piece] = true;
      continue;
    }
    values.col(count) = values.col(j) / norm;
    series.col(count) = series.col(j) / norm;
    terms.push_back(candidates[j]);
    ++count;
  }
  values.conservativeResize(Eigen::NoChange, count);
}

} // namespace kickbeam::rom
