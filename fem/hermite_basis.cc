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

class FieldBasis final : public hybrid::Basis {
public:
  FieldBasis(std::shared_ptr<const HermiteBasis> nodal, Eigen::MatrixXd fields)
      : nodal_(std::move(nodal)), fields_(std::move(fields)) {}

  Eigen::Index size() const override { return fields_.cols(); }

  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override {
    if (points.size() < fields_.rows())
      return nodal_->evaluate(points, derivative, fields_) * coordinates;
    return nodal_->evaluate(points, derivative, fields_ * coordinates);
  }

  hybrid::Resolution resolution() const override { return nodal_->resolution(); }

private:
  std::shared_ptr<const HermiteBasis> nodal_;
  Eigen::MatrixXd fields_;
};

} // namespace

HermiteBasis::HermiteBasis(std::vector<double> nodes, Eigen::MatrixXi coordinates)
    : nodes_(std::move(nodes)), element_coordinates_(std::move(coordinates)),
      size_(element_coordinates_.maxCoeff() + 1) {}

Eigen::MatrixXd HermiteBasis::evaluate(const Eigen::VectorXd &points, int derivative,
                                       const Eigen::MatrixXd &coordinates) const {
  Eigen::MatrixXd fields = Eigen::MatrixXd::Zero(points.size(), coordinates.cols());
  for (Eigen::Index point = 0; point < points.size(); ++point) {
    const auto right = std::upper_bound(nodes_.begin() + 1, nodes_.end() - 1, points[point]);
    const auto element = right - nodes_.begin() - 1;
    const double length = *right - nodes_[element];
    const double xi = (points[point] - nodes_[element]) / length;
    const double chain_factor = std::pow(length, -derivative);
    for (unsigned int shape = 0; shape < element_coordinates_.rows(); ++shape) {
      const int coordinate = element_coordinates_(shape, element);
      if (coordinate == clamped)
        continue;
      const double scale = is_slope_function(shape) ? length / nodes_.back() : 1.0;
      fields.row(point) += scale * chain_factor * reference_shape(shape, derivative, xi) *
                           coordinates.row(coordinate);
    }
  }
  return fields;
}

hybrid::Resolution HermiteBasis::resolution() const {
  return {nodes_, static_cast<int>(element_coordinates_.rows()) - 1};
}

std::shared_ptr<const hybrid::Basis> field_basis(std::shared_ptr<const HermiteBasis> nodal,
                                                 Eigen::MatrixXd fields) {
  return std::make_shared<FieldBasis>(std::move(nodal), std::move(fields));
}

} // namespace kickbeam::fem
