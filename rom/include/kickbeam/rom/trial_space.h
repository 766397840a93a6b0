#pragma once

// The admissible functions among which shapes are sought. Integrating a curvature twice from the
// clamp gives a function that meets the clamp and has a continuous slope, whatever the curvature
// does at a step of the beam.

#include <kickbeam/hybrid/beam.h>
#include <kickbeam/rom/piecewise_polynomials.h>

#include <Eigen/Core>

#include <span>
#include <vector>

namespace kickbeam::rom {

/// A curvature that is a Legendre polynomial on one piece and zero elsewhere.
struct CurvatureTerm {
  int piece = 0;
  int order = 0;
};

/// 0, the steps, and the length.
std::vector<double> section_breaks(const hybrid::Beam &beam);

/// About @p count terms shared among the pieces by their lengths, and at least eight for each. The
/// smoothest come first.
std::vector<CurvatureTerm> smooth_terms(const std::vector<double> &breaks, int count);

/// The functions that have these terms as their curvatures, which are orthonormal.
PiecewisePolynomials integrate_twice(const std::vector<double> &breaks,
                                     std::span<const CurvatureTerm> terms);

/// An orthonormal basis of the span of some functions, with what the works need of it.
struct TrialSpace {
  TrialSpace(const PiecewisePolynomials &spanning, const hybrid::Beam &beam);

  PiecewisePolynomials basis;
  /// B, with ∫EI w''² = |B a|² for coordinates a.
  Eigen::MatrixXd bending_factor;
  Eigen::VectorXd tip;
};

/// Shapes at the points of a rule for their products, times the root of the weight and of a
/// property of the beam, so that AᵀA is the property's matrix.
Eigen::MatrixXd weighted_values(const PiecewisePolynomials &shapes, int derivative,
                                const hybrid::Beam &beam,
                                double (hybrid::Beam::*property)(double) const);

Eigen::VectorXd tip_values(const PiecewisePolynomials &shapes);

} // namespace kickbeam::rom
