#pragma once

#include "map_range.h"
#include "solution.h"

#include <vector>

namespace kickbeam::dynamics {

/// Whether it is self-excited and symmetric, as the scan needs.
bool has_section_scan(const hybrid::Model &model);

/// The orbits with one, two or four entries into the zone at one value, stable or not, and whether
/// or not any motion leads to them: the fixed points of the return map over the section's speeds.
std::vector<Solution> scan_section(MapRange &maps, double coordinate);

} // namespace kickbeam::dynamics
