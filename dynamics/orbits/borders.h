#pragma once

// A border is where the events of the orbits along a branch change.

#include "map_range.h"
#include "solution.h"

#include <optional>

namespace kickbeam::dynamics {

/// Two distances along the tangent of a solution, with a border between them.
struct Bracket {
  double before = 0.0;
  double beyond = 0.0;
};

/// By so many @p bisections. None if the events are still the same at the distance @p reach.
std::optional<Bracket> bracket_border(MapRange &maps, const Solution &solution, double reach,
                                      int bisections);

/// Whether the events of a @p solution change just ahead of it, by a grazing or a kick threshold.
std::optional<BifurcationKind> border_ahead(MapRange &maps, const Solution &solution);

/// The next orbit of a branch that may have a @p corner just ahead. There is none if the map jumps
/// there, as when a kick is no longer fired.
std::optional<Solution> turn_corner(MapRange &maps, const Solution &corner);

} // namespace kickbeam::dynamics
