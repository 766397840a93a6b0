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

/// Enough to name an attractor, and to come near enough for Newton's method.
Effort seed_effort(const hybrid::Model &model);

/// The attractors on a grid over the range, and at @p own_value if that is in it. Each value is
/// searched afresh, and is also started from its neighbours, which finds attractors that coexist.
std::vector<Sighting> survey_range(MapRange &maps, double own_value, const OrbitOptions &options);

/// Those that strong starts lead to, on the same grid. With forcing they may lie on branches that
/// are isolated, or far above the usual motion.
std::vector<Sighting> survey_strong_starts(MapRange &maps, const OrbitOptions &options);

/// The orbit of so many returns, or fewer, near a state on the section.
std::optional<Solution> solve_near(MapRange &maps, double coordinate, const hybrid::State &guess,
                                   int returns);

/// The short unstable orbits that an aperiodic motion, or a long cycle, passes close to.
std::vector<Solution> embedded_orbits(MapRange &maps, const Sighting &sighting);

} // namespace kickbeam::dynamics
