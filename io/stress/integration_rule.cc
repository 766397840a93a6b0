#include "stress/integration_rule.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/quadrature.h>

#include <vtkGenericCell.h>
#include <vtkNew.h>

#include <cmath>
#include <map>

namespace kickbeam::io {
namespace {

Eigen::VectorXd gauss_abscissae(int order) {
  return gauss_rule({0.0, 1.0}, order).points;
}

/// The points of a @p face at each Gauss point of the third coordinate.
Eigen::Matrix3Xd layered_points(const Eigen::Matrix2Xd &face, int order) {
  Eigen::Matrix3Xd points(3, face.cols() * order);
  points.topRows(2) = face.replicate(1, order);
  points.row(2) = gauss_abscissae(order).transpose().replicate(face.cols(), 1).reshaped();
  return points;
}

Eigen::Matrix3Xd brick_points(int order) {
  const Eigen::RowVectorXd line = gauss_abscissae(order);
  Eigen::Matrix2Xd square(2, order * order);
  square.row(0) = line.replicate(1, order);
  square.row(1) = line.replicate(order, 1).reshaped();
  return layered_points(square, order);
}

/// The rule of the second degree in a triangle or a tetrahedron, with a point towards each corner.
Eigen::MatrixXd simplex_points(int dimension) {
  const double spread = 1.0 / std::sqrt(dimension + 2.0);
  Eigen::MatrixXd points =
      Eigen::MatrixXd::Constant(dimension, dimension + 1, (1.0 - spread) / (dimension + 1));
  points.diagonal().array() += spread;
  return points;
}

/// A row for each of the @p points, and a column for each node of the cell.
Eigen::MatrixXd shape_functions(VTKCellType type, const Eigen::Matrix3Xd &points) {
  const vtkNew<vtkGenericCell> cell;
  cell->SetCellType(type);
  Eigen::MatrixXd values(cell->GetNumberOfPoints(), points.cols());
  for (Eigen::Index point = 0; point < points.cols(); ++point)
    cell->InterpolateFunctions(points.col(point).data(), values.col(point).data());
  return values.transpose();
}

Eigen::Matrix3Xd parametric_nodes(VTKCellType type) {
  const vtkNew<vtkGenericCell> cell;
  cell->SetCellType(type);
  return Eigen::Matrix3Xd::Map(cell->GetParametricCoords(), 3, cell->GetNumberOfPoints());
}

/// Each node gets the mean of the points.
IntegrationRule constant_rule(VTKCellType type, const Eigen::Matrix3Xd &points) {
  const vtkNew<vtkGenericCell> cell;
  cell->SetCellType(type);
  IntegrationRule rule{.points = points,
                       .extrapolation =
                           Eigen::MatrixXd::Constant(cell->GetNumberOfPoints(), points.cols(),
                                                     1.0 / static_cast<double>(points.cols()))};
  Eigen::MatrixX3d derivatives(cell->GetNumberOfPoints(), 3);
  for (Eigen::Index point = 0; point < points.cols(); ++point) {
    cell->InterpolateDerivs(points.col(point).data(), derivatives.data());
    rule.derivatives.emplace_back(derivatives.transpose());
  }
  return rule;
}

/// The shape functions of the @p fitted cell are fitted to the points, by least squares.
IntegrationRule fitted_rule(VTKCellType type, const Eigen::Matrix3Xd &points, VTKCellType fitted) {
  IntegrationRule rule = constant_rule(type, points);
  rule.extrapolation =
      shape_functions(fitted, parametric_nodes(type)) *
      dense::least_squares(shape_functions(fitted, points),
                           Eigen::MatrixXd::Identity(points.cols(), points.cols()));
  return rule;
}

/// A straight line through two points on the axis. CalculiX 2.20 differs from it: it takes only 75
/// % of the slope, and gives the values of the deck's second and fifth nodes to each other.
IntegrationRule linear_wedge_rule() {
  IntegrationRule rule =
      constant_rule(VTK_WEDGE, layered_points(Eigen::Vector2d::Constant(1.0 / 3), 2));
  const Eigen::VectorXd levels = gauss_abscissae(2);
  const Eigen::ArrayXd heights = parametric_nodes(VTK_WEDGE).row(2).transpose();
  rule.extrapolation.col(1) = (heights - levels[0]) / (levels[1] - levels[0]);
  rule.extrapolation.col(0) = 1.0 - rule.extrapolation.col(1).array();
  return rule;
}

IntegrationRule linear_brick_rule(IntegrationRule::Strain strain) {
  IntegrationRule rule = fitted_rule(VTK_HEXAHEDRON, brick_points(2), VTK_HEXAHEDRON);
  rule.strain = strain;
  return rule;
}

} // namespace

const IntegrationRule *integration_rule(std::string_view type) {
  using enum IntegrationRule::Strain;
  static const std::map<std::string_view, IntegrationRule> rules{
      {"c3d4", constant_rule(VTK_TETRA, Eigen::Vector3d::Constant(0.25))},
      {"c3d10", fitted_rule(VTK_QUADRATIC_TETRA, simplex_points(3), VTK_TETRA)},
      {"c3d6", linear_wedge_rule()},
      {"c3d15", fitted_rule(VTK_QUADRATIC_WEDGE, layered_points(simplex_points(2), 3), VTK_WEDGE)},
      {"c3d8", linear_brick_rule(at_points)},
      {"c3d8r", linear_brick_rule(uniform)},
      {"c3d8i", linear_brick_rule(enhanced)},
      {"c3d20", fitted_rule(VTK_QUADRATIC_HEXAHEDRON, brick_points(3), VTK_QUADRATIC_HEXAHEDRON)},
      {"c3d20r", fitted_rule(VTK_QUADRATIC_HEXAHEDRON, brick_points(2), VTK_HEXAHEDRON)}};
  const auto found = rules.find(type);
  return found != rules.end() ? &found->second : nullptr;
}

} // namespace kickbeam::io
