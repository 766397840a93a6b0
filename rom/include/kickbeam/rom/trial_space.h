#pragma once

// The admissible functions among which shapes are sought. Integrating a curvature twice from the
// clamp gives a function that meets the clamp and has a continuous slope, whatever the curvature
// does at a step of the beam.

#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/structure.h>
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

/// The Galerkin projection of a bare @p beam on some @p shapes.
hybrid::Structure beam_structure(const PiecewisePolynomials &shapes, const hybrid::Beam &beam);

} // namespace kickbeam::rom
