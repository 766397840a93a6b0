#pragma once

#include <Eigen/Core>

#include <vector>

namespace kickbeam {

struct Quadrature {
  Eigen::VectorXd points{};
  Eigen::VectorXd weights{};
};

/// The composite Gauss–Legendre rule with @p order points between consecutive @p breaks.
Quadrature gauss_rule(const std::vector<double> &breaks, int order);

} // namespace kickbeam
