#pragma once

#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/layout.h>

namespace kickbeam::hybrid {

/// A resolution that holds the shapes of both.
Resolution common_resolution(const Resolution &first, const Resolution &second);

/// A rule for products of two shapes and a smooth property of the beam.
Quadrature product_rule(const Resolution &resolution);

/// What stands for a rule with matrices: their degrees of freedom, weighted by their masses. Of
/// imported ones it has a sample of at most 2000, and the points of the ports.
Quadrature weighted_points(const Layout &layout);

/// 1, 2, ..., n
Eigen::VectorXd all_points(const Matrices &matrices);

} // namespace kickbeam::hybrid
