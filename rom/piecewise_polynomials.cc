#include <kickbeam/general/errors.h>
#include <kickbeam/rom/piecewise_polynomials.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace kickbeam::rom {
namespace {

/// A derivative at @p x of the polynomials √((2j+1)/h) Pⱼ on one piece of length h.
Eigen::VectorXd scaled_legendre(const hybrid::Resolution &resolution, Eigen::Index piece, double x,
                                int derivative) {
  const double length = resolution.breaks[piece + 1] - resolution.breaks[piece];
  const double u = 2 * (x - resolution.breaks[piece]) / length - 1;
  const int degree = resolution.degree;
  Eigen::VectorXd values(degree + 1);
  values[0] = 1.0;
  for (int j = 0; j < degree; ++j)
    values[j + 1] = ((2 * j + 1) * u * values[j] - (j > 0 ? j * values[j - 1] : 0.0)) / (j + 1);
  for (int order = 0; order < derivative; ++order) {
    // P'ⱼ₊₁ = P'ⱼ₋₁ + (2j+1) Pⱼ
    const Eigen::VectorXd lower = values * (2 / length);
    values[0] = 0.0;
    for (int j = 0; j < degree; ++j)
      values[j + 1] = (j > 0 ? values[j - 1] : 0.0) + (2 * j + 1) * lower[j];
  }
  for (int j = 0; j <= degree; ++j)
    values[j] *= std::sqrt((2 * j + 1) / length);
  return values;
}

} // namespace

PiecewisePolynomials::PiecewisePolynomials(hybrid::Resolution resolution,
                                           Eigen::MatrixXd coefficients)
    : resolution_(std::move(resolution)), coefficients_(std::move(coefficients)) {
  const std::vector<double> &breaks = resolution_.breaks;
  if (breaks.size() < 2 || breaks.front() != 0.0 ||
      std::adjacent_find(breaks.begin(), breaks.end(), std::greater_equal<>()) != breaks.end())
    throw InputError("the breaks between the shapes' pieces must ascend from 0");
  if (resolution_.degree < 0 ||
      coefficients_.rows() != (std::ssize(breaks) - 1) * (resolution_.degree + 1))
    throw InputError("each shape needs degree + 1 coefficients for each piece");
}

Eigen::MatrixXd PiecewisePolynomials::evaluate(const Eigen::VectorXd &points, int derivative,
                                               const Eigen::MatrixXd &coordinates) const {
  const std::vector<double> &breaks = resolution_.breaks;
  const Eigen::Index terms = resolution_.degree + 1;
  const Eigen::MatrixXd series = coefficients_ * coordinates;
  Eigen::MatrixXd fields(points.size(), coordinates.cols());
  for (Eigen::Index i = 0; i < points.size(); ++i) {
    const Eigen::Index piece =
        std::upper_bound(breaks.begin() + 1, breaks.end() - 1, points[i]) - breaks.begin() - 1;
    const Eigen::VectorXd legendre = scaled_legendre(resolution_, piece, points[i], derivative);
    for (Eigen::Index j = 0; j < series.cols(); ++j)
      fields(i, j) = legendre.dot(series.col(j).segment(piece * terms, terms));
  }
  return fields;
}

PiecewisePolynomials PiecewisePolynomials::leading(Eigen::Index count) const {
  return {resolution_, coefficients_.leftCols(std::min(count, size()))};
}

PiecewisePolynomials PiecewisePolynomials::combined(const Eigen::MatrixXd &coordinates) const {
  return {resolution_, coefficients_ * coordinates};
}

double PiecewisePolynomials::orthonormality_error() const {
  Eigen::MatrixXd defect = coefficients_.transpose() * coefficients_;
  defect.diagonal().array() -= 1.0;
  return defect.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

double PiecewisePolynomials::admissibility_error(const Ends &ends) const {
  const Eigen::Index terms = resolution_.degree + 1;
  const Eigen::Index pieces = std::ssize(resolution_.breaks) - 1;
  Eigen::MatrixXd jumps = Eigen::MatrixXd::Zero(size(), 2 * pieces + 2);
  for (const int derivative : {0, 1}) {
    const auto at = [&](Eigen::Index piece, double x) -> Eigen::VectorXd {
      return coefficients_.middleRows(piece * terms, terms).transpose() *
             scaled_legendre(resolution_, piece, x, derivative);
    };
    const auto is_held = derivative == 0 ? holds_deflection : holds_slope;
    Eigen::VectorXd from_the_left = is_held(ends[0]) ? Eigen::VectorXd::Zero(size()) : at(0, 0.0);
    for (Eigen::Index piece = 0; piece < pieces; ++piece) {
      jumps.col(2 * piece + derivative) = (at(piece, resolution_.breaks[piece]) - from_the_left) *
                                          std::pow(length(), derivative + 0.5);
      from_the_left = at(piece, resolution_.breaks[piece + 1]);
    }
    if (is_held(ends[1]))
      jumps.col(2 * pieces + derivative) = from_the_left * std::pow(length(), derivative + 0.5);
  }
  return jumps.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

} // namespace kickbeam::rom
