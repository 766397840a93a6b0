#pragma once

#include <kickbeam/models/discretisation.h>

#include <cstddef>

namespace kickbeam::verification {

/// Each section takes at least eight terms, and their decomposition is dense.
inline constexpr std::size_t max_ritz_steps = 40;

/// A solver for any beam that shares no shapes, quadrature or eigenvalue solver with the finite
/// elements: Ritz's method on about @p terms Legendre polynomials of the curvature, which run over
/// whole sections. The shapes are the bare beam's modes in that space, of which the exact flow can
/// take only so many; the static deflections at the ports stand in for the rest, and count among @p
/// most_shapes. Throws Skip for a beam with more than max_ritz_steps.
models::Discretisation ritz_discretisation(const Case &description, int terms,
                                           Eigen::Index most_shapes);

} // namespace kickbeam::verification
