#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/resolution.h>

#include <algorithm>
#include <iterator>
#include <random>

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

Eigen::VectorXd all_points(const Matrices &matrices) {
  return Eigen::VectorXi::LinSpaced(matrices.size(), 1, static_cast<int>(matrices.size()))
      .cast<double>();
}

Quadrature weighted_points(const Layout &layout) {
  const Matrices &matrices = layout.description.matrices.value();
  if (!matrices.imported)
    return {all_points(matrices), matrices.mass.diagonal()};
  constexpr Eigen::Index most = 2000;
  const DofTable &dofs = matrices.imported->dofs();
  const Eigen::Index stride = (dofs.size() + most - 1) / most;
  const Eigen::Index count = dofs.size() / stride;
  const std::vector<double> ports = layout.points();
  Quadrature rule{Eigen::VectorXd(count + std::ssize(ports)),
                  Eigen::VectorXd(count + std::ssize(ports))};
  // At random within each stride, which might otherwise meet one direction only.
  std::minstd_rand generator;
  for (Eigen::Index i = 0; i < count; ++i) {
    const Eigen::Index row = i * stride + static_cast<Eigen::Index>(generator()) % stride;
    rule.points[i] = static_cast<double>(row + 1);
    rule.weights[i] = dofs.masses()[row];
  }
  // A static shape may move little else than its port, which may have no mass.
  std::ranges::copy(ports, rule.points.begin() + count);
  rule.weights.tail(std::ssize(ports)).setConstant(dofs.masses().mean());
  return rule;
}

} // namespace kickbeam::hybrid
