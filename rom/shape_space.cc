#include "shape_space.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/rom/trial_space.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

/// Functions with orthonormal curvatures that hold the model's fields. A small finite element
/// space is taken as it is. Otherwise 96 polynomials resolve some 40 half-waves, and weaker shapes
/// than that are lost in round-off.
PiecewisePolynomials spanning_functions(const hybrid::Model &model) {
  const std::vector<double> sections = section_breaks(model.beam());
  const std::vector<CurvatureTerm> smooth = smooth_terms(sections, 96);
  const hybrid::Resolution own = hybrid::common_resolution(model.bases().front()->resolution(),
                                                           model.bases().back()->resolution());
  std::vector<CurvatureTerm> all;
  for (int order = 0; order + 2 <= own.degree; ++order)
    for (int piece = 0; piece + 1 < std::ssize(own.breaks); ++piece)
      all.push_back({piece, order});
  return 2 * all.size() <= 3 * smooth.size() ? integrate_twice(own.breaks, all)
                                             : integrate_twice(sections, smooth);
}

/// A rule for products of a shape of @p fine with one of @p coarse, whose pieces are unions of its
/// own. On a share h of its piece, a polynomial of degree d is to round-off one of degree
/// 2d√h + 8: the root is for the ends, where its zeros crowd.
Quadrature mixed_rule(const hybrid::Resolution &fine, const hybrid::Resolution &coarse) {
  const std::vector<double> breaks = hybrid::common_resolution(fine, coarse).breaks;
  double share = 0.0;
  for (std::size_t i = 0; i + 1 < breaks.size(); ++i) {
    const auto end = std::upper_bound(coarse.breaks.begin() + 1, coarse.breaks.end() - 1,
                                      (breaks[i] + breaks[i + 1]) / 2);
    share = std::max(share, (breaks[i + 1] - breaks[i]) / (*end - *(end - 1)));
  }
  const int local_degree = static_cast<int>(2 * coarse.degree * std::sqrt(share)) + 8;
  return gauss_rule(breaks, (fine.degree + std::min(coarse.degree, local_degree)) / 2 + 1);
}

/// Takes coordinates in @p basis to those in @p space of the field with the nearest curvature.
Eigen::MatrixXd map_to_space(const hybrid::Basis &basis, const PiecewisePolynomials &spanning,
                             const PiecewisePolynomials &space) {
  const Quadrature rule = mixed_rule(basis.resolution(), spanning.resolution());
  const Eigen::MatrixXd tests = rule.weights.asDiagonal() * spanning.shapes(rule.points, 2);
  constexpr Eigen::Index block = 128;
  Eigen::MatrixXd amounts(spanning.size(), basis.size());
  for (Eigen::Index first = 0; first < basis.size(); first += block) {
    const Eigen::Index count = std::min(block, basis.size() - first);
    Eigen::MatrixXd selection = Eigen::MatrixXd::Zero(basis.size(), count);
    selection.middleRows(first, count).setIdentity();
    amounts.middleCols(first, count) =
        tests.transpose() * basis.evaluate(rule.points, 2, selection);
  }
  return space.coefficients().transpose() * spanning.combined(amounts).coefficients();
}

/// The Legendre series of the fields with these @p coordinates, which are orthonormal but for
/// round-off.
PiecewisePolynomials as_polynomials(const hybrid::Basis &basis,
                                    const Eigen::MatrixXd &coordinates) {
  if (const auto *polynomials = dynamic_cast<const PiecewisePolynomials *>(&basis))
    return polynomials->combined(coordinates);
  const hybrid::Resolution resolution = basis.resolution();
  const int terms = resolution.degree + 1;
  const Quadrature unit = gauss_rule({0.0, 1.0}, terms);
  const Eigen::MatrixXd tests =
      (unit.weights.asDiagonal() * PiecewisePolynomials({{0.0, 1.0}, resolution.degree},
                                                        Eigen::MatrixXd::Identity(terms, terms))
                                       .shapes(unit.points))
          .transpose();
  Eigen::MatrixXd series =
      basis.evaluate(gauss_rule(resolution.breaks, terms).points, 0, coordinates);
  for (Eigen::Index piece = 0; piece + 1 < std::ssize(resolution.breaks); ++piece)
    series.middleRows(piece * terms, terms) =
        std::sqrt(resolution.breaks[piece + 1] - resolution.breaks[piece]) * tests *
        series.middleRows(piece * terms, terms);
  const dense::QrDecomposition qr = dense::qr_decomposition(series);
  return {resolution, qr.orthonormal * qr.triangular.diagonal().cwiseSign().asDiagonal()};
}

PiecewisePolynomials orthonormal(const PiecewisePolynomials &spanning) {
  return {spanning.resolution(), dense::qr_decomposition(spanning.coefficients()).orthonormal};
}

hybrid::Model model_on(const PiecewisePolynomials &shapes, const hybrid::Layout &layout,
                       const hybrid::Beam &beam) {
  const auto structure = std::make_shared<hybrid::Structure>(beam_structure(shapes, beam));
  return {layout, beam, hybrid::make_system(structure, layout, {}), nullptr};
}

} // namespace

ShapeSpace::ShapeSpace(hybrid::Model model) : model_(std::move(model)) {
  // The dense decompositions then take about a minute.
  if (constexpr Eigen::Index most = 1200; model_.size() > most)
    throw InputError(
        fmt::format("a model of {} degrees of freedom is too large to reduce: the limit is "
                    "{}. Use the exact integrator, or fewer elements",
                    model_.size(), most));
  if (equations().structure->plain_stiffness)
    throw InputError("imported matrices are reduced with the exact integrator only");
  root_ = dense::cholesky_factor(equations().structure->overlaps, "mass").transpose();
}

ShapeSpace::ShapeSpace(const PiecewisePolynomials &spanning, const Case &description,
                       const hybrid::Beam &beam)
    : model_(model_on(orthonormal(spanning), hybrid::Layout(description), beam)),
      root_(Eigen::MatrixXd::Identity(spanning.size(), spanning.size())) {}

const hybrid::Equations &ShapeSpace::equations() const {
  return model_.system().equations();
}

Eigen::MatrixXd ShapeSpace::shapes_of(const Eigen::MatrixXd &modes) const {
  const auto output = equations().ports.col(static_cast<Eigen::Index>(model_.layout().output));
  Eigen::MatrixXd shapes = root_.triangularView<Eigen::Upper>().solve(modes);
  for (auto shape : shapes.colwise())
    if (output.dot(shape) < 0.0)
      shape *= -1.0;
  return shapes;
}

void ShapeSpace::store_shapes(Closure &closure, const Eigen::MatrixXd &coordinates) const {
  if (const std::optional<Matrices> &matrices = model_.description().matrices)
    closure.dof_shapes = model_.basis().evaluate(hybrid::all_points(*matrices), 0, coordinates);
  else
    closure.shapes = as_polynomials(model_.basis(), coordinates);
}

Embedding embedding_of(const hybrid::Model &model) {
  if (!is_tip_of_oscillator(model.layout())) {
    const ShapeSpace own(model);
    return {own, {own.root()}};
  }
  const PiecewisePolynomials spanning = spanning_functions(model);
  Embedding embedding{{spanning, model.description(), model.beam()}, {}};
  const auto &space = dynamic_cast<const PiecewisePolynomials &>(embedding.space.model().basis());
  for (const hybrid::Basis *basis : model.bases())
    embedding.maps.push_back(map_to_space(*basis, spanning, space));
  return embedding;
}

} // namespace kickbeam::rom
