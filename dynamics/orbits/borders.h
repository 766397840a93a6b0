#pragma once

#include "map_range.h"
#include "solution.h"

#include <optional>

namespace kickbeam::dynamics {

/// Whether the events of a @p solution change just ahead of it, by a grazing or a kick threshold.
std::optional<BifurcationKind> border_ahead(MapRange &maps, const Solution &solution);

/// A neighbouring orbit with the events that lie beyond such a @p border. There is one only if the
/// map is continuous there, as when a kick that has stalled begins to reach the centre.
std::optional<Solution> cross_border(MapRange &maps, const Solution &border);

} // namespace kickbeam::dynamics
