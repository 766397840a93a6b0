#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/rom/trial_space.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

/// The integral from the clamp of one function whose series have room for another degree. It uses
/// (2j+1) Pⱼ = P'ⱼ₊₁ − P'ⱼ₋₁.
Eigen::VectorXd antiderivative(const hybrid::Resolution &resolution,
                               const Eigen::VectorXd &series) {
  Eigen::VectorXd integral = Eigen::VectorXd::Zero(series.size());
  double at_left_end = 0.0;
  for (Eigen::Index piece = 0; piece + 1 < std::ssize(resolution.breaks); ++piece) {
    const double length = resolution.breaks[piece + 1] - resolution.breaks[piece];
    const Eigen::Index first = piece * (resolution.degree + 1);
    for (int j = 0; j < resolution.degree; ++j) {
      const double coupling = length / 2 / std::sqrt((2.0 * j + 1) * (2 * j + 3));
      integral[first + j + 1] += coupling * series[first + j];
      integral[first + j] -= coupling * series[first + j + 1];
    }
    integral[first] += length / 2 * series[first] + at_left_end * std::sqrt(length);
    at_left_end += std::sqrt(length) * series[first];
  }
  return integral;
}

} // namespace

std::vector<double> section_breaks(const hybrid::Beam &beam) {
  std::vector<double> breaks{0.0};
  breaks.insert(breaks.end(), beam.steps().begin(), beam.steps().end());
  breaks.push_back(beam.length());
  breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
  return breaks;
}

std::vector<CurvatureTerm> smooth_terms(const std::vector<double> &breaks, int count) {
  constexpr int least = 8;
  const auto share = [&](int piece) { return (breaks[piece + 1] - breaks[piece]) / breaks.back(); };
  std::vector<CurvatureTerm> terms;
  for (int piece = 0; piece + 1 < std::ssize(breaks); ++piece)
    for (int order = 0; order < least + (count - least) * share(piece); ++order)
      terms.push_back({piece, order});
  const auto roughness = [&](const CurvatureTerm &term) {
    return term.order / std::sqrt(share(term.piece));
  };
  std::stable_sort(terms.begin(), terms.end(), [&](const auto &first, const auto &second) {
    return roughness(first) < roughness(second);
  });
  return terms;
}

PiecewisePolynomials integrate_twice(const std::vector<double> &breaks,
                                     std::span<const CurvatureTerm> terms) {
  hybrid::Resolution resolution{.breaks = breaks};
  for (const CurvatureTerm &term : terms)
    resolution.degree = std::max(resolution.degree, term.order + 2);
  Eigen::MatrixXd series((std::ssize(breaks) - 1) * (resolution.degree + 1), std::ssize(terms));
  for (Eigen::Index j = 0; j < series.cols(); ++j) {
    Eigen::VectorXd curvature = Eigen::VectorXd::Zero(series.rows());
    curvature[terms[j].piece * (resolution.degree + 1) + terms[j].order] = 1.0;
    series.col(j) = antiderivative(resolution, antiderivative(resolution, curvature));
  }
  return {resolution, series};
}

TrialSpace::TrialSpace(const PiecewisePolynomials &spanning, const hybrid::Beam &beam)
    : basis(spanning.resolution(), dense::qr_decomposition(spanning.coefficients()).orthonormal),
      bending_factor(
          dense::qr_triangle(weighted_values(basis, 2, beam, &hybrid::Beam::bending_stiffness))),
      tip(tip_values(basis)) {}

Eigen::MatrixXd weighted_values(const PiecewisePolynomials &shapes, int derivative,
                                const hybrid::Beam &beam,
                                double (hybrid::Beam::*property)(double) const) {
  const Quadrature rule = hybrid::product_rule(
      hybrid::common_resolution(shapes.resolution(), {.breaks = section_breaks(beam)}));
  Eigen::MatrixXd values = shapes.shapes(rule.points, derivative);
  for (Eigen::Index i = 0; i < values.rows(); ++i)
    values.row(i) *= std::sqrt(rule.weights[i] * (beam.*property)(rule.points[i]));
  return values;
}

Eigen::VectorXd tip_values(const PiecewisePolynomials &shapes) {
  return shapes.shapes(Eigen::VectorXd::Constant(1, shapes.length())).transpose();
}

} // namespace kickbeam::rom
