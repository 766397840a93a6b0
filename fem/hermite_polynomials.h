#pragma once

#include <array>

namespace kickbeam::fem {

/// The shape functions on 0 ≤ ξ ≤ 1, by ascending power. An element of degree p has the first
/// p + 1: deflection and slope at the left end, the same at the right end, and the bubbles
/// ξ²(1 − ξ)² and ξ²(1 − ξ)²(2ξ − 1). Bubbles keep the quintic C¹: a continuous curvature would be
/// wrong at a step in EI.
inline constexpr std::array<std::array<double, 6>, 6> hermite_coefficients{{{1, 0, -3, 2, 0, 0},
                                                                            {0, 1, -2, 1, 0, 0},
                                                                            {0, 0, 3, -2, 0, 0},
                                                                            {0, 0, -1, 1, 0, 0},
                                                                            {0, 0, 1, -2, 1, 0},
                                                                            {0, 0, -1, 4, -5, 2}}};

/// Deflection and slope.
inline constexpr unsigned int dofs_per_node = 2;

/// A slope function has unit slope in x only if it is multiplied by the element's length.
constexpr bool is_slope_function(unsigned int shape) {
  return shape == 1 || shape == 3;
}

} // namespace kickbeam::fem
