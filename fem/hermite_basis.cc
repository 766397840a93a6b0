#include "hermite_basis.h"

#include "hermite_polynomials.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::fem {
namespace {

double reference_shape(unsigned int shape, int derivative, double xi) {
  const auto &coefficients = hermite_coefficients[shape];
  double value = 0.0;
  for (int power = static_cast<int>(coefficients.size()) - 1; power >= derivative; --power) {
    double coefficient = coefficients[power];
    for (int i = 0; i < derivative; ++i)
      coefficient *= power - i;
    value = value * xi + coefficient;
  }
  return value;
}

} // namespace

HermiteBasis::HermiteBasis(std::vector<double> nodes, Eigen::MatrixXi coordinates)
    : nodes_(std::move(nodes)), element_coordinates_(std::move(coordinates)),
      size_(element_coordinates_.maxCoeff() + 1) {}

template <typename Visit>
void HermiteBasis::visit_shapes(double x, int derivative, const Visit &visit) const {
  const auto right = std::upper_bound(nodes_.begin() + 1, nodes_.end() - 1, x);
  const auto element = right - nodes_.begin() - 1;
  const double length = *right - nodes_[element];
  const double xi = (x - nodes_[element]) / length;
  const double chain_factor = std::pow(length, -derivative);
  for (unsigned int shape = 0; shape < element_coordinates_.rows(); ++shape)
    if (const int coordinate = element_coordinates_(shape, element); coordinate != held) {
      const double scale = is_slope_function(shape) ? length / nodes_.back() : 1.0;
      visit(coordinate, scale * chain_factor * reference_shape(shape, derivative, xi));
    }
}

Eigen::MatrixXd HermiteBasis::evaluate(const Eigen::VectorXd &points, int derivative,
                                       const Eigen::MatrixXd &coordinates) const {
  Eigen::MatrixXd fields = Eigen::MatrixXd::Zero(points.size(), coordinates.cols());
  for (Eigen::Index point = 0; point < points.size(); ++point)
    visit_shapes(points[point], derivative, [&](int coordinate, double value) {
      fields.row(point) += value * coordinates.row(coordinate);
    });
  return fields;
}

Eigen::VectorXd HermiteBasis::row(double x) const {
  Eigen::VectorXd values = Eigen::VectorXd::Zero(size_);
  visit_shapes(x, 0, [&values](int coordinate, double value) { values[coordinate] = value; });
  return values;
}

hybrid::Resolution HermiteBasis::resolution() const {
  return {nodes_, static_cast<int>(element_coordinates_.rows()) - 1};
}

} // namespace kickbeam::fem
