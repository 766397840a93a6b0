#pragma once

#include <kickbeam/hybrid/galerkin.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/rom/piecewise_polynomials.h>

#include <string>
#include <vector>

namespace kickbeam::rom {

/// What is kept of a reduction. Only the beam enters the matrices, so it serves any oscillator.
struct ReducedModel {
  /// Orthonormal, in descending order of variance.
  PiecewisePolynomials shapes{};
  hybrid::BeamMatrices matrices{};
  hybrid::Oscillator trained_on{};
};

/// The Galerkin projection of the weak form on @p shapes.
ReducedModel project(const PiecewisePolynomials &shapes, const hybrid::Beam &beam,
                     const hybrid::Oscillator &trained_on);

/// The model for any @p oscillator. Throws InputError unless @p beam is the one it was trained on.
hybrid::Model discretize(const ReducedModel &reduced, const hybrid::Oscillator &oscillator,
                         const hybrid::Beam &beam, const hybrid::Integration &integration = {});

/// A warning for each parameter that is far from the value that the model was trained on.
std::vector<std::string> extrapolation_warnings(const ReducedModel &reduced,
                                                const hybrid::Oscillator &oscillator);

} // namespace kickbeam::rom
