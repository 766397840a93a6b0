#include "atlas.h"
#include "map_range.h"
#include "section_scan.h"
#include "seeds.h"

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

void validate_orbit_options(const OrbitOptions &options, const Case &description) {
  for (const double end : {options.from, options.to})
    validated(with_number(description, options.parameter, end));
  if (std::abs(options.to - options.from) <= 1e-9 * std::abs(options.to))
    throw InputError(fmt::format("the range of {} from {} to {} is empty: its ends must differ "
                                 "within their first nine digits",
                                 options.parameter, options.from, options.to));
  if (options.max_period < 1 || options.max_period > survey_effort.max_period)
    throw InputError(fmt::format("the largest period must be from 1 to {}, but is {}",
                                 survey_effort.max_period, options.max_period));
  if (!(options.max_multiplier > 1.0))
    throw InputError(
        fmt::format("the largest multiplier must be above 1, but is {}", options.max_multiplier));
}

/// Short cycles first, since the others mostly split from them, and aperiodic motions last.
void sort_by_period(std::vector<Sighting> &sightings) {
  const auto rank = [](const Sighting &sighting) {
    const Attractor &attractor = sighting.attractor;
    return std::tuple(attractor.period == 0, attractor.period, !attractor.is_symmetric);
  };
  std::stable_sort(sightings.begin(), sightings.end(),
                   [&rank](const Sighting &a, const Sighting &b) { return rank(a) < rank(b); });
}

void explore_by_scans(Atlas &atlas, MapRange &maps, int intervals, const Progress &progress) {
  for (int i = 0; i <= intervals; ++i) {
    if (progress)
      progress(i, intervals + 1);
    for (Solution &seed :
         scan_section(maps, std::lerp(maps.lower(), maps.upper(), 1.0 * i / intervals)))
      atlas.explore(std::move(seed));
  }
}

/// A branch may cross the range without meeting its parent or its fold there. So the branches are
/// passed to and fro between the range and a margin on each side, until no new one comes in.
void explore_margins(Atlas &atlas, MapRange &maps, const OrbitOptions &options) {
  std::array margins{maps.below(), maps.above()};
  std::array beside{Atlas(margins[0], options), Atlas(margins[1], options)};
  for (std::size_t side = 0; side < margins.size(); ++side)
    if (margins[side].span() > 0.0)
      explore_by_scans(beside[side], margins[side], 2, options.progress);
  for (bool has_news = true; has_news;) {
    for (Atlas &margin : beside)
      for (Solution &entering : margin.take_exits())
        atlas.explore(std::move(entering));
    const std::vector<Solution> leaving = atlas.take_exits();
    for (std::size_t side = 0; side < margins.size(); ++side)
      for (const Solution &solution : leaving)
        if (margins[side].span() > 0.0)
          beside[side].explore(solution);
    has_news = !leaving.empty();
  }
}

} // namespace

double PeriodicOrbit::lyapunov() const {
  return std::log(spectral_radius()) / cycle_time;
}

std::string_view name(BifurcationKind kind) {
  constexpr std::array<std::string_view, 6> names{
      "symmetry_breaking", "period_doubling", "fold", "torus", "grazing", "kick_threshold"};
  return names[static_cast<std::size_t>(kind)];
}

std::string_view name(BranchEnd end) {
  constexpr std::array<std::string_view, 7> names{
      "range",        "parent",         "closed",    "event_sequence",
      "too_unstable", "no_convergence", "step_limit"};
  return names[static_cast<std::size_t>(end)];
}

// Stability changes only at located points, where the radius is 1 and the other point decides.
bool is_stable_between(const BranchPoint &first, const BranchPoint &second) {
  return first.orbit.spectral_radius() * second.orbit.spectral_radius() < 1.0;
}

PeriodicOrbit find_orbit(const hybrid::Model &model, const hybrid::State &guess, int returns) {
  ReturnMap::require_orbits(model);
  if (returns < 1)
    throw InputError(fmt::format("an orbit has at least one return, not {}", returns));
  const CaseNumber drive =
      number_of(model.description(), is_self_excited(model) ? "kick" : "forcing.frequency");
  MapRange maps(model, drive.name, drive.value, drive.value);
  hybrid::State free = guess;
  free.motion = model.system().transfer(guess.motion, hybrid::Support::free);
  const auto solution = solve_near(maps, maps.lower(), free, returns);
  if (!solution)
    throw ComputationError(
        fmt::format("Newton's method found no orbit of {} returns near the given state", returns));
  return periodic_orbit(*solution);
}

OrbitDiagram continue_orbits(const hybrid::Model &model, const OrbitOptions &options) {
  validate_orbit_options(options, model.description());
  // Within the range a model that cannot be had only ends a branch; at its ends it is refused.
  for (const double end : {options.from, options.to})
    ReturnMap::require_orbits(model.with(options.parameter, end));
  MapRange maps(model, options.parameter, options.from, options.to);
  std::vector<Sighting> sightings = survey_range(maps, maps.parameter().value, options);
  sort_by_period(sightings);

  Atlas atlas(maps, options);
  std::size_t done = 0;
  for (const Sighting &sighting : sightings) {
    const Attractor &attractor = sighting.attractor;
    if (attractor.period > 0 && attractor.period <= options.max_period)
      if (auto seed = solve_near(maps, sighting.coordinate, attractor.state, attractor.period))
        atlas.explore(std::move(*seed));
    if (!atlas.covers(sighting.coordinate))
      for (Solution &seed : embedded_orbits(maps, sighting))
        atlas.explore(std::move(seed));
    if (options.progress)
      options.progress(sightings.size() + ++done, 2 * sightings.size());
  }

  if (options.is_thorough && model.layout().is_paper &&
      model.with(options.parameter, options.to).layout().is_paper) {
    explore_by_scans(atlas, maps, 8, options.progress);
    // Where each step costs an eigenvalue problem, the margins could take minutes.
    if (!maps.parameter().is_structural)
      explore_margins(atlas, maps, options);
  }

  OrbitDiagram diagram = atlas.diagram();
  if (sightings.empty())
    diagram.warnings.emplace_back("no sustained oscillation was found anywhere in the range");
  else if (diagram.branches.empty())
    diagram.warnings.push_back(fmt::format(
        "the motion is sustained in the range, but no orbit of period {} or less was found",
        options.max_period));
  const auto is_chaotic = [](const Sighting &sighting) {
    return sighting.attractor.regime == Regime::chaotic;
  };
  if (options.max_period > 2 && std::ranges::any_of(sightings, is_chaotic))
    diagram.warnings.emplace_back(
        "the range holds chaos, and so countless periodic windows. Those of period 3 or more are "
        "listed only where the search happened on them; a narrower range shows others");
  return diagram;
}

} // namespace kickbeam::dynamics
