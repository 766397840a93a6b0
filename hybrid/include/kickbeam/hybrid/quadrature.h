#pragma once

#include <kickbeam/hybrid/basis.h>

#include <Eigen/Core>

#include <vector>

namespace kickbeam::hybrid {

struct Quadrature {
  Eigen::VectorXd points{};
  Eigen::VectorXd weights{};
};

/// The composite Gauss–Legendre rule with @p order points between consecutive @p breaks.
Quadrature gauss_rule(const std::vector<double> &breaks, int order);

/// A resolution that holds the shapes of both.
Resolution common_resolution(const Resolution &first, const Resolution &second);

/// A rule for products of two shapes and a smooth property of the beam.
Quadrature product_rule(const Resolution &resolution);

} // namespace kickbeam::hybrid
