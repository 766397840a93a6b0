#include "exploration.h"

#include "section_scan.h"

#include <kickbeam/dynamics/search.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

void validate_orbit_options(const OrbitOptions &options, const Case &description) {
  for (const double end : {options.from, options.to})
    validated(with_number(description, options.parameter, end));
  // Across a narrower range the orbits differ by no more than Newton's method leaves.
  constexpr double narrowest = 1e-9;
  if (std::abs(options.to - options.from) <= narrowest * std::abs(options.to))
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
void explore_margins(Atlas &atlas, MapRange &maps, OrbitOptions options) {
  const bool scouts = maps.is_over_frequency();
  if (scouts)
    options.max_period = 1;
  std::array margins{maps.below(), maps.above()};
  std::array beside{Atlas(margins[0], options, scouts), Atlas(margins[1], options, scouts)};
  for (std::size_t side = 0; side < margins.size(); ++side)
    if (margins[side].span() > 0.0 && !scouts)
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

const hybrid::Model &with_orbits(const hybrid::Model &model, const OrbitOptions &options) {
  validate_orbit_options(options, model.description());
  // Within the range a model that cannot be had only ends a branch; at its ends it is refused.
  for (const double end : {options.from, options.to})
    ReturnMap::require_orbits(model.with(options.parameter, end));
  return model;
}

} // namespace

Exploration::Exploration(const hybrid::Model &model, const OrbitOptions &options)
    : options_(options),
      maps_(with_orbits(model, options), options.parameter, options.from, options.to),
      atlas_(maps_, options) {
  for (const auto &[value, period, state] : options.seeds)
    if (auto seed = solve_near(maps_, maps_.coordinate(value), state, period))
      atlas_.explore(std::move(*seed));
  if (!options.seeds.empty())
    return;
  const bool is_forced = model.with(options.parameter, options.to).layout().is_forced();
  explore(survey_range(maps_, maps_.parameter().value, options));
  if (is_forced)
    cover_with_first_harmonic();
  if (!options.is_thorough)
    return;
  const bool scans = has_section_scan(model);
  if (scans)
    explore_by_scans(atlas_, maps_, 8, options.progress);
  if (is_forced)
    explore(survey_strong_starts(maps_, options));
  // Where each step costs an eigenvalue problem, the margins could take minutes.
  if ((scans && !maps_.parameter().is_structural) || maps_.is_over_frequency())
    explore_margins(atlas_, maps_, options);
}

void Exploration::explore(std::vector<Sighting> sightings) {
  sort_by_period(sightings);
  for (const Sighting &sighting : sightings) {
    const Attractor &attractor = sighting.attractor;
    has_motion_ = true;
    has_chaos_ = has_chaos_ || attractor.regime == Regime::chaotic;
    if (attractor.period > 0 && attractor.period <= options_.max_period)
      if (auto seed = solve_near(maps_, sighting.coordinate, attractor.state, attractor.period))
        atlas_.explore(std::move(*seed));
    if (!atlas_.covers(sighting.coordinate, maps_.is_over_frequency() ? 1 : options_.max_period))
      for (Solution &seed : embedded_orbits(maps_, sighting))
        atlas_.explore(std::move(seed));
  }
}

/// With damping, a forced case has an orbit of one period at every value, whether or not any motion
/// settles there. Where none is known yet, Newton's method starts from rest.
void Exploration::cover_with_first_harmonic() {
  constexpr int intervals = 24;
  for (int i = 0; i <= intervals; ++i) {
    const double coordinate = std::lerp(maps_.lower(), maps_.upper(), 1.0 * i / intervals);
    if (const auto map = atlas_.covers(coordinate, 1) ? nullptr : maps_.at(coordinate))
      if (auto seed = solve_near(maps_, coordinate, first_release(map->model()), 1))
        atlas_.explore(std::move(*seed));
  }
}

OrbitDiagram Exploration::diagram() const {
  OrbitDiagram diagram = atlas_.diagram();
  if (diagram.branches.empty())
    diagram.warnings.push_back(
        has_motion_ ? fmt::format("the motion is sustained in the range, but no orbit of period {} "
                                  "or less was found",
                                  options_.max_period)
                    : "no sustained oscillation was found anywhere in the range");
  if (options_.max_period > 2 && has_chaos_)
    diagram.warnings.emplace_back(
        "the range holds chaos, and so countless periodic windows. Those of period 3 or more are "
        "listed only where the search happened on them; a narrower range shows others");
  return diagram;
}

} // namespace kickbeam::dynamics
