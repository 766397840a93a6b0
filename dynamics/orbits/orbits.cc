#include "exploration.h"

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <cmath>

namespace kickbeam::dynamics {

double PeriodicOrbit::lyapunov() const {
  return std::log(spectral_radius()) / cycle_time;
}

std::string_view name(BifurcationKind kind) {
  constexpr std::array<std::string_view, 6> names{
      "symmetry_breaking", "period_doubling", "fold", "torus", "grazing", "kick_threshold"};
  return names[static_cast<std::size_t>(kind)];
}

std::string_view name(BranchEnd end) {
  constexpr std::array<std::string_view, 9> names{
      "range",          "parent",     "closed",    "event_sequence", "too_unstable",
      "no_convergence", "step_limit", "unbounded", "budget"};
  return names[static_cast<std::size_t>(end)];
}

bool is_stable(const BranchPoint &point) {
  // A bifurcation is located well within this distance of the unit circle.
  constexpr double on_circle = 1e-4;
  return point.orbit.is_stable() &&
         !(point.bifurcation && std::abs(point.orbit.spectral_radius() - 1) < on_circle);
}

// Stability changes at corners, and at located points, where the other point decides.
bool is_stable_between(const BranchPoint &first, const BranchPoint &second) {
  return first.orbit.spectral_radius() * second.orbit.spectral_radius() <= 1.0 + 2 * neutral_margin;
}

PeriodicOrbit find_orbit(const hybrid::Model &model, const hybrid::State &guess, int returns) {
  ReturnMap::require_orbits(model);
  if (returns < 1)
    throw InputError(fmt::format("an orbit has at least one return, not {}", returns));
  const CaseNumber drive = number_of(model.description(), drive_of(model.layout()));
  MapRange maps(model, drive.name, drive.value, drive.value);
  hybrid::State start = guess;
  start.motion = model.system().transfer(guess.motion);
  const auto solution = solve_near(maps, maps.lower(), start, returns);
  if (!solution)
    throw ComputationError(
        fmt::format("Newton's method found no orbit of {} returns near the given state", returns));
  return periodic_orbit(*solution);
}

OrbitDiagram continue_orbits(const hybrid::Model &model, const OrbitOptions &options) {
  Exploration exploration(model, options);
  const Budget budget(options.effort * search_budget);
  exploration.search(1.0);
  return exploration.diagram();
}

} // namespace kickbeam::dynamics
