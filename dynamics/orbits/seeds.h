#pragma once

#include "map_range.h"
#include "solution.h"

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/general/budget.h>

#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// A sustained motion at one value of the parameter.
struct Sighting {
  double coordinate = 0.0;
  Attractor attractor{};
};

struct Survey {
  std::vector<Sighting> sightings{};
  /// The starts that took more than their share of the budget.
  int given_up = 0;
};

/// Most motions settle quickly, so one that does not may take this many even shares of a budget.
inline constexpr double usual_shares = 6;

/// Runs one of so many @p jobs that are left, with so many even @p shares of the budget.
template <typename Job>
bool within_fair_share(double jobs, const Job &job, double shares = usual_shares) {
  return within_share(shares / std::max(jobs, shares), job);
}

/// Enough to name an attractor, and to come near enough for Newton's method.
Effort seed_effort(const hybrid::Model &model);

/// The attractors on a grid over the range, and at @p own_value if that is in it. Each value is
/// searched afresh, and is also started from its neighbours, which finds attractors that coexist.
Survey survey_range(MapRange &maps, double own_value, const OrbitOptions &options, double shares);

/// Those that strong starts lead to, on the same grid. With forcing they may lie on branches that
/// are isolated, or far above the usual motion.
Survey survey_strong_starts(MapRange &maps, const OrbitOptions &options, double shares);

/// The orbit of so many returns, or fewer, near a state on the section.
std::optional<Solution> solve_near(MapRange &maps, double coordinate, const hybrid::State &guess,
                                   int returns);

/// The short unstable orbits that an aperiodic motion, or a long cycle, passes close to.
std::vector<Solution> embedded_orbits(MapRange &maps, const Sighting &sighting);

} // namespace kickbeam::dynamics
