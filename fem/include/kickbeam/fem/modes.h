#pragma once

#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/structure.h>

namespace kickbeam::fem {

inline constexpr int max_mode_count = 500;

/// The bare beam of any case on enough of its modes, and on its static deflections, for the lowest
/// @p count modes with the case's masses and springs. Time and memory are proportional to the
/// number of elements, and the default mesh grows with the count.
hybrid::Structure structure_for_modes(const Case &description, int count, const Options &options);

} // namespace kickbeam::fem
