#include "fit_directions.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/quadrature.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

double mean_spacing(const Eigen::VectorXd &positions, double length) {
  return length / static_cast<double>((positions.array() > 0.0).count());
}

/// Some freedom must be left from which to estimate the noise.
Eigen::Index most_directions(Eigen::Index moving_positions) {
  return std::max<Eigen::Index>(1,
                                moving_positions - std::max<Eigen::Index>(1, moving_positions / 5));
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
  // The polynomials of a fit bridge these shares of the beam, whatever the spacing. Nothing holds
  // the fields at the tip, so a shorter stretch counts there.
  constexpr double bridged = 0.03;
  constexpr double bridged_at_tip = 0.005;
  const double longest = std::max(2 * mean_spacing(positions, length), bridged * length);
  std::vector<Stretch> stretches;
  double from = 0.0;
  for (const double position : positions) {
    if (position - from > longest)
      stretches.push_back({from, position});
    from = position;
  }
  if (length - from > std::min(longest / 4, bridged_at_tip * length))
    stretches.push_back({from, length});
  return stretches;
}

// Gram–Schmidt over the positions. A function that is much larger along the beam than at the
// positions swings between them, and ends the terms of its piece. Every function grows where it is
// extrapolated, so more is allowed there, or the sampled part would be left with too few.
SmoothFunctions::SmoothFunctions(const Eigen::VectorXd &positions, const hybrid::Beam &beam) {
  constexpr double largest_swing = 3.0;
  constexpr double largest_extrapolation = 30.0;
  const std::vector<double> breaks = section_breaks(beam);
  const std::vector<CurvatureTerm> candidates = smooth_terms(breaks, 48);
  const PiecewisePolynomials functions = integrate_twice(breaks, candidates);
  const Eigen::MatrixXd unsampled =
      norm_over(unsampled_stretches(positions, beam.length()), functions.resolution());
  Eigen::MatrixXd series = functions.coefficients();
  values = functions.shapes(positions);

  const Eigen::Index most = most_directions((positions.array() > 0.0).count());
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

Directions smooth_directions(const Eigen::VectorXd &positions, const hybrid::Oscillator &oscillator,
                             const hybrid::Beam &beam) {
  const SmoothFunctions functions(positions, beam);
  const ShapeSpace space(integrate_twice(section_breaks(beam), functions.terms),
                         {.beam = {.length = beam.length()}, .oscillator = oscillator}, beam);
  const Eigen::MatrixXd overlaps =
      functions.values.transpose() * space.model().basis().shapes(positions);
  return {space,
          dense::solve(overlaps, Eigen::MatrixXd::Identity(overlaps.rows(), overlaps.rows())),
          functions.values};
}

// Gram–Schmidt over the positions. A motion that is much larger on the structure than at the
// positions swings between them, or has a direction that they do not see.
Directions model_directions(const Eigen::VectorXd &positions, const ShapeSpace &space) {
  constexpr double largest_swing = 10.0;
  // Below these shares a position is held, and a motion is a combination of those before it.
  constexpr double least_motion = 1e-10;
  constexpr double least_novelty = 1e-8;
  const hybrid::Model &model = space.model();
  const hybrid::Equations &equations = space.equations();
  const hybrid::UndampedModes modes = equations.modes();
  const Eigen::MatrixXd statics = hybrid::statics_of(equations, modes, model.layout()).deflections;
  Eigen::MatrixXd coordinates(model.size(), statics.cols() + model.size());
  coordinates << statics, modes.shapes;
  Eigen::MatrixXd values = model.basis().evaluate(positions, 0, coordinates);
  const auto size_of = [&](Eigen::Index j) {
    return std::sqrt(coordinates.col(j).dot(equations.structure->overlaps * coordinates.col(j)));
  };

  const std::optional<Matrices> &matrices = model.description().matrices;
  const bool sees_all = matrices && positions.size() >= matrices->size();
  const Eigen::Index moving =
      (values.rowwise().norm().array() > least_motion * values.norm()).count();
  const Eigen::Index most = sees_all ? moving : most_directions(moving);
  double least_swing = std::numeric_limits<double>::infinity();
  for (Eigen::Index j = 0; j < values.cols(); ++j)
    least_swing = std::fmin(least_swing, size_of(j) / values.col(j).norm());

  Eigen::Index count = 0;
  for (Eigen::Index j = 0; j < values.cols() && count < std::min(most, model.size()); ++j) {
    const double before = size_of(j);
    for (int pass = 0; pass < 2; ++pass) {
      const Eigen::VectorXd overlaps = values.leftCols(count).transpose() * values.col(j);
      values.col(j) -= values.leftCols(count) * overlaps;
      coordinates.col(j) -= coordinates.leftCols(count) * overlaps;
    }
    const double norm = values.col(j).norm();
    if (!(size_of(j) > least_novelty * before &&
          size_of(j) < (sees_all ? 1 / least_novelty : largest_swing) * least_swing * norm))
      continue;
    values.col(count) = values.col(j) / norm;
    coordinates.col(count++) = coordinates.col(j) / norm;
  }
  if (count == 0)
    throw InputError("none of the positions can move");
  return {space, coordinates.leftCols(count), values.leftCols(count)};
}

} // namespace kickbeam::rom
