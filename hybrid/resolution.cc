#include <kickbeam/hybrid/resolution.h>

#include <algorithm>
#include <iterator>

namespace kickbeam::hybrid {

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

Quadrature weighted_points(const Matrices &matrices) {
  const Eigen::Index size = matrices.mass.rows();
  return {Eigen::VectorXd::LinSpaced(size, 1.0, static_cast<double>(size)),
          matrices.mass.diagonal()};
}

} // namespace kickbeam::hybrid
