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

hybrid::Structure beam_structure(const PiecewisePolynomials &shapes, const hybrid::Beam &beam) {
  const Quadrature rule = hybrid::product_rule(
      hybrid::common_resolution(shapes.resolution(), {.breaks = section_breaks(beam)}));
  // Each matrix is AᵀA, where A has the shapes times the root of a weight and of a property.
  const auto roots = [&](double (hybrid::Beam::*property)(double) const) -> Eigen::VectorXd {
    const auto at = [&](double x) { return (beam.*property)(x); };
    return rule.weights.cwiseProduct(rule.points.unaryExpr(at)).cwiseSqrt();
  };
  const auto gram = [](const Eigen::MatrixXd &columns) -> SparseMatrix {
    const Eigen::MatrixXd product = columns.transpose() * columns;
    return Eigen::MatrixXd((product + product.transpose()) / 2).sparseView();
  };
  const Eigen::VectorXd mass_roots = roots(&hybrid::Beam::mass_per_length);
  const Eigen::MatrixXd values = mass_roots.asDiagonal() * shapes.shapes(rule.points);
  const Eigen::MatrixXd curvatures =
      roots(&hybrid::Beam::bending_stiffness).asDiagonal() * shapes.shapes(rule.points, 2);
  return {.mass = gram(values),
          .stiffness_root = dense::qr_triangle(curvatures).sparseView(),
          .overlaps = gram(shapes.coefficients()),
          .inertia = values.transpose() * mass_roots,
          .basis = std::make_shared<const PiecewisePolynomials>(shapes)};
}

} // namespace kickbeam::rom
