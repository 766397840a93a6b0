#include "ritz.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/rom/trial_space.h>
#include <kickbeam/verification/check.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::verification {
namespace {

/// Combinations of 1, x and functions that meet a clamp at x = 0, which meet the @p ends.
rom::PiecewisePolynomials admissible(const rom::PiecewisePolynomials &clamped, const Ends &ends) {
  if (ends == cantilever_ends)
    return clamped;
  const auto [breaks, degree] = clamped.resolution();
  const double length = clamped.length();
  Eigen::MatrixXd series = Eigen::MatrixXd::Zero(clamped.coefficients().rows(), clamped.size() + 2);
  series.rightCols(clamped.size()) = clamped.coefficients() / std::pow(length, 1.5);
  for (Eigen::Index piece = 0; piece + 1 < std::ssize(breaks); ++piece) {
    const double width = breaks[piece + 1] - breaks[piece];
    series.block<2, 2>(piece * (degree + 1), 0) =
        std::sqrt(width) * Eigen::Matrix2d{{1.0, (breaks[piece] + width / 2) / length},
                                           {0.0, width / length / 2 / std::numbers::sqrt3}};
  }
  const rom::PiecewisePolynomials all({breaks, degree}, series);
  Eigen::MatrixXd conditions = Eigen::MatrixXd::Zero(all.size(), all.size());
  Eigen::Index count = 0;
  for (const int end : {0, 1})
    for (const int order : {0, 1})
      if (order == 0 ? holds_deflection(ends.at(end)) : holds_slope(ends.at(end)))
        conditions.col(count++) =
            all.shapes(Eigen::VectorXd::Constant(1, end * length), order).transpose();
  return all.combined(
      dense::qr_decomposition(conditions).orthonormal.rightCols(all.size() - count));
}

/// The steps and the ports, but for those that would leave a sliver.
std::vector<double> ritz_breaks(const hybrid::Beam &beam, const std::vector<double> &points) {
  // A piece shorter than this share of the beam would spoil the condition of the shapes.
  constexpr double sliver = 1e-4;
  std::vector<double> breaks = rom::section_breaks(beam);
  for (const double point : points)
    if (std::ranges::none_of(
            breaks, [&](double x) { return std::abs(x - point) < sliver * beam.length(); }))
      breaks.insert(std::ranges::upper_bound(breaks, point), point);
  return breaks;
}

} // namespace

models::Discretisation ritz_discretisation(const Case &description, int terms,
                                           Eigen::Index most_shapes) {
  const hybrid::Beam beam = fem::resolve(description.beam);
  const Ends &ends = description.beam.ends;
  const std::vector<double> points = hybrid::Layout(description).points();
  const std::vector<double> breaks = ritz_breaks(beam, points);
  if (breaks.size() > max_ritz_steps + 3)
    throw Skip("The beam has too many sections and attachments for the Ritz model.");
  const rom::PiecewisePolynomials functions =
      admissible(rom::integrate_twice(breaks, rom::smooth_terms(breaks, terms)), ends);

  // Where K + σ²M is the identity, the singular values of the mass are 1/(ω² + σ²).
  const double shift = ends == cantilever_ends ? 0.0 : 3 / beam.time_scale();
  const hybrid::Structure bare = rom::beam_structure(functions, beam);
  const Eigen::MatrixXd factor =
      dense::cholesky_factor((bare.stiffness() + shift * shift * bare.mass).toDense(), "stiffness");
  const rom::PiecewisePolynomials unit_energy = functions.combined(
      dense::solve(factor.transpose(), Eigen::MatrixXd::Identity(factor.rows(), factor.rows())));
  dense::SingularValueDecomposition modes =
      dense::singular_value_decomposition(rom::beam_structure(unit_energy, beam).mass.toDense());
  modes.values = modes.values.cwiseSqrt();

  // The exact flow's round-off grows with the spread of the frequencies.
  constexpr double widest_spread = 2e5;
  // Of a static shape that the modes already span, no more than this is left.
  constexpr double round_off = 1e-9;
  const Eigen::Index kept =
      std::min((widest_spread * modes.values.array() > modes.values[0]).count(),
               std::max<Eigen::Index>(most_shapes - std::ssize(points), 3));
  Eigen::MatrixXd shapes = Eigen::MatrixXd::Identity(functions.size(), kept);
  for (const double point : points) {
    Eigen::VectorXd remainder =
        (unit_energy.shapes(Eigen::VectorXd::Constant(1, point)) * modes.right)
            .transpose()
            .normalized();
    for (int pass = 0; pass < 2; ++pass)
      remainder -= shapes * (shapes.transpose() * remainder);
    if (remainder.norm() > round_off &&
        4 * widest_spread * remainder.normalized().cwiseProduct(modes.values).norm() >
            modes.values[0]) {
      shapes.conservativeResize(Eigen::NoChange, shapes.cols() + 1);
      shapes.rightCols(1) = remainder.normalized();
    }
  }
  rom::ReducedModel reduced = rom::project(unit_energy.combined(modes.right * shapes), beam, {});
  reduced.training = {.ends = ends};
  return {.reduced = reduced};
}

} // namespace kickbeam::verification
