#pragma once

#include "map_range.h"
#include "solution.h"

#include <vector>

namespace kickbeam::dynamics {

/// The orbits with one, two or four entries into the zone at one value, stable or not, and whether
/// or not any motion leads to them: the fixed points of the return map over the section's speeds.
std::vector<Solution> scan_section(MapRange &maps, double coordinate);

} // namespace kickbeam::dynamics
