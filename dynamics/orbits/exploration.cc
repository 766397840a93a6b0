#include "exploration.h"

#include "section_scan.h"

#include <kickbeam/dynamics/search.h>

#include <fmt/format.h>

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
  if (!(options.effort > 0.0))
    throw InputError(fmt::format("the effort must be above 0, but is {}", options.effort));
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
  if (scouts) {
    options.max_period = 1;
    options.locates = false;
  }
  std::array margins{maps.below(), maps.above()};
  std::array beside{Atlas(margins[0], options), Atlas(margins[1], options)};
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
    for (Atlas &margin : beside)
      margin.complete();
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
  if (constexpr double longer = 4; !options.locates)
    maps_.lengthen_steps(longer);
  for (const OrbitSeed &seed : options.seeds)
    stages_.push_back({"the orbits near a given one", [this, seed] {
                         if (auto found = solve_near(maps_, maps_.coordinate(seed.value),
                                                     seed.state, seed.period))
                           atlas_.explore(std::move(*found));
                       }});
  if (options.seeds.empty())
    plan(model);
}

void Exploration::plan(const hybrid::Model &model) {
  plan_survey("plain", [this](double shares) {
    return survey_range(maps_, maps_.parameter().value, options_, shares);
  });
  const bool is_forced = model.with(options_.parameter, options_.to).layout().is_forced();
  if (is_forced)
    stages_.push_back(
        {"the search for orbits of one period", [this] { cover_with_first_harmonic(); }});
  stages_.push_back({"", [this] { atlas_.complete(); }});
  if (!options_.is_thorough)
    return;
  const bool scans = has_section_scan(model);
  if (scans)
    stages_.push_back({"the search for unstable orbits",
                       [this] { explore_by_scans(atlas_, maps_, 8, options_.progress); }});
  if (is_forced)
    plan_survey("strong",
                [this](double shares) { return survey_strong_starts(maps_, options_, shares); });
  // Where each step costs an eigenvalue problem, the margins could take minutes.
  if ((scans && !maps_.parameter().is_structural) || maps_.is_over_frequency())
    stages_.push_back({"the search for branches that come back from beyond the range",
                       [this] { explore_margins(atlas_, maps_, options_); }});
}

void Exploration::search(double share) {
  within_share(share, [this] {
    for (explore_sightings(); !stages_.empty(); explore_sightings()) {
      stages_.front().run();
      stages_.pop_front();
    }
    atlas_.complete();
  });
}

// One that has had to give up on some starts is tried again last, if any budget is left then.
void Exploration::plan_survey(const std::string &starts,
                              const std::function<Survey(double)> &survey, bool is_again) {
  const auto run = [=, this] {
    // The rest is for the branches that it finds.
    const Budget budget((is_again ? 0.8 : 0.4) * Budget::left());
    Survey done = survey((is_again ? 5 : 1) * usual_shares);
    if (cost_of_a_look_ == 0.0)
      cost_of_a_look_ = budget.spent() /
                        std::max(static_cast<double>(done.sightings.size()) + done.given_up, 1.0);
    if (done.given_up > 0 && is_again)
      note_missing(fmt::format("the motions from some of the {} starts", starts));
    else if (done.given_up > 0)
      plan_survey(starts, survey, true);
    add(std::move(done.sightings));
  };
  stages_.push_back(
      {fmt::format("the motions from {}the {} starts{}", is_again ? "some of " : "", starts,
                   starts == "strong" ? ", which find isolated branches" : ""),
       run});
}

void Exploration::add(std::vector<Sighting> sightings) {
  sort_by_period(sightings);
  std::ranges::move(sightings, std::back_inserter(sightings_));
}

void Exploration::explore_sightings() {
  for (; !sightings_.empty(); sightings_.pop_front()) {
    const Sighting &sighting = sightings_.front();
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
  std::vector<std::string> missing = atlas_.missing();
  missing.insert(missing.end(), missing_.begin(), missing_.end());
  if (!sightings_.empty())
    missing.push_back(fmt::format("the orbits near {} simulated motions", sightings_.size()));
  for (const Stage &stage : stages_)
    if (!stage.name.empty() && std::ranges::count(missing, stage.name) == 0)
      missing.push_back(stage.name);
  diagram.is_cut_short = !missing.empty();
  if (diagram.is_cut_short)
    diagram.warnings.push_back(
        fmt::format("the budget of work is spent, so these are missing: {}. Raise --effort, or "
                    "narrow the range",
                    fmt::join(missing, "; ")));
  else if (diagram.branches.empty())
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
