#pragma once

#include "term.h"

#include <optional>

namespace kickbeam::hybrid::exact {

/// The terms of a phase with M = I and K = diag(frequencies²) in O(N²) operations, if the
/// damping is diagonal but for a damper of either sign at one port: C = D − c e eᵀ. The eigenvalues
/// then solve the secular equation
///
///     1 = c λ Σ eⱼ²/(λ² + dⱼλ + ωⱼ²),
///
/// whose summands are the eigenvectors. None for any other damping, or unless every root has a
/// residual of round-off and a well-conditioned vector, and the terms are complete.
std::optional<std::vector<Term>> secular_terms(const Eigen::VectorXd &frequencies,
                                               const Eigen::MatrixXd &damping,
                                               const Eigen::MatrixXd &ports);

} // namespace kickbeam::hybrid::exact
