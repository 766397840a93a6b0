#pragma once

#include "mode.h"

#include <Eigen/Core>

#include <vector>

namespace kickbeam::modal {

/// Gᵢⱼ = ∫ξᵢγⱼ + m ξᵢ(1)γⱼ(1) between the @p sprung modes ξ, which carry @p load, and the @p free
/// modes γ, which carry its mass alone.
Eigen::MatrixXd transition_map(const std::vector<Mode> &sprung, const std::vector<Mode> &free,
                               const TipLoad &load);

} // namespace kickbeam::modal
