#include <kickbeam/hybrid/quadrature.h>

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>
#include <iterator>

namespace kickbeam::hybrid {
namespace {

/// On [−1, 1], ascending.
Quadrature reference_gauss_rule(int order) {
  Quadrature rule{Eigen::VectorXd(order), Eigen::VectorXd(order)};
  int upper = order / 2;
  for (const double zero : boost::math::legendre_p_zeros<double>(order)) {
    const double slope = boost::math::legendre_p_prime(order, zero);
    const int lower = order - 1 - upper;
    rule.points[lower] = -zero;
    rule.points[upper] = zero;
    rule.weights[lower] = rule.weights[upper] = 2.0 / ((1.0 - zero * zero) * slope * slope);
    ++upper;
  }
  return rule;
}

} // namespace

Quadrature gauss_rule(const std::vector<double> &breaks, int order) {
  const Quadrature reference = reference_gauss_rule(order);
  const Eigen::Index panels = std::max<Eigen::Index>(std::ssize(breaks) - 1, 0);
  Quadrature rule{Eigen::VectorXd(panels * order), Eigen::VectorXd(panels * order)};
  for (Eigen::Index panel = 0; panel < panels; ++panel) {
    const double half = (breaks[panel + 1] - breaks[panel]) / 2;
    rule.points.segment(panel * order, order) =
        breaks[panel] + half * (reference.points.array() + 1);
    rule.weights.segment(panel * order, order) = half * reference.weights;
  }
  return rule;
}

Resolution common_resolution(const Resolution &first, const Resolution &second) {
  Resolution common{.degree = std::max(first.degree, second.degree)};
  std::merge(first.breaks.begin(), first.breaks.end(), second.breaks.begin(), second.breaks.end(),
             std::back_inserter(common.breaks));
  const double round_off = 1e-13 * common.breaks.back();
  const auto coincide = [round_off](double left, double right) { return right - left < round_off; };
  common.breaks.erase(std::unique(common.breaks.begin(), common.breaks.end(), coincide),
                      common.breaks.end());
  return common;
}

Quadrature product_rule(const Resolution &resolution) {
  // Exact while the property is a polynomial of degree 5 or less.
  return gauss_rule(resolution.breaks, resolution.degree + 3);
}

} // namespace kickbeam::hybrid
