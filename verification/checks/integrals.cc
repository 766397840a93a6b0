#include "checks/integrals.h"

#include "checks/measures.h"

#include <kickbeam/hybrid/resolution.h>

namespace kickbeam::verification {
namespace {

Eigen::MatrixXd leading_shapes(const hybrid::Basis &basis, Eigen::Index count,
                               const Eigen::VectorXd &points, int derivative) {
  return basis.evaluate(points, derivative, Eigen::MatrixXd::Identity(basis.size(), count));
}

Eigen::MatrixXd weighted_products(const hybrid::Basis &rows, const hybrid::Basis &columns,
                                  Eigen::Index count, int derivative,
                                  const std::function<double(double)> &weight) {
  const Quadrature rule =
      hybrid::product_rule(hybrid::common_resolution(rows.resolution(), columns.resolution()));
  Eigen::MatrixXd weighted = leading_shapes(columns, count, rule.points, derivative);
  for (Eigen::Index point = 0; point < weighted.rows(); ++point)
    weighted.row(point) *= rule.weights[point] * weight(rule.points[point]);
  return leading_shapes(rows, count, rule.points, derivative).transpose() * weighted;
}

} // namespace

Eigen::MatrixXd mass_products(const hybrid::Basis &rows, const hybrid::Basis &columns,
                              Eigen::Index count, const hybrid::Beam &beam, double tip_mass) {
  const Eigen::VectorXd tip = Eigen::VectorXd::Constant(1, beam.length());
  const Eigen::VectorXd row_tips = leading_shapes(rows, count, tip, 0).transpose();
  const Eigen::VectorXd column_tips = leading_shapes(columns, count, tip, 0).transpose();
  return weighted_products(rows, columns, count, 0,
                           [&](double x) { return beam.mass_per_length(x); }) +
         tip_mass * row_tips * column_tips.transpose();
}

Eigen::MatrixXd plain_products(const hybrid::Basis &basis, Eigen::Index count) {
  return weighted_products(basis, basis, count, 0, [](double) { return 1.0; });
}

Eigen::MatrixXd bending_products(const hybrid::Basis &basis, Eigen::Index count,
                                 const hybrid::Beam &beam) {
  return weighted_products(basis, basis, count, 2,
                           [&](double x) { return beam.bending_stiffness(x); });
}

double distance_from_identity(const Eigen::MatrixXd &matrix) {
  return largest_magnitude(matrix - Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols()));
}

} // namespace kickbeam::verification
