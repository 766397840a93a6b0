#pragma once

#include "map_range.h"
#include "solution.h"

#include <kickbeam/dynamics/attractor.h>

#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// A sustained motion at one value of the parameter.
struct Sighting {
  double coordinate = 0.0;
  Attractor attractor{};
};

/// The attractors on a grid over the range, and at @p own_value if that is in it. Each value is
/// searched afresh, and is also started from its neighbours, which finds attractors that coexist.
std::vector<Sighting> survey_range(MapRange &maps, double own_value, const OrbitOptions &options);

/// The orbit of so many returns, or fewer, near a state on the section.
std::optional<Solution> solve_near(MapRange &maps, double coordinate, const hybrid::State &guess,
                                   int returns);

/// The short unstable orbits that an aperiodic motion, or a long cycle, passes close to.
std::vector<Solution> embedded_orbits(MapRange &maps, const Sighting &sighting);

} // namespace kickbeam::dynamics
