#include <kickbeam/general/quadrature.h>

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>

namespace kickbeam {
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

} // namespace kickbeam
