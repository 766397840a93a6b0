#include "seeds.h"

#include "newton.h"

#include <kickbeam/dynamics/search.h>

#include <algorithm>
#include <utility>

namespace kickbeam::dynamics {
namespace {

std::vector<double> survey_grid(const MapRange &maps, double own_value) {
  constexpr int intervals = 24;
  std::vector<double> grid{maps.upper()};
  for (int i = 0; i < intervals; ++i)
    grid.push_back(maps.lower() + (maps.upper() - maps.lower()) * i / intervals);
  if (maps.contains(maps.coordinate(own_value)))
    grid.push_back(maps.coordinate(own_value));
  std::sort(grid.begin(), grid.end());
  grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
  return grid;
}

/// Keeps the attractors that are sustained, and the latest of them as a start for the next value.
class RangeSurvey {
public:
  /// It takes about so many @p looks, each with up to so many even @p shares of the budget.
  RangeSurvey(std::size_t looks, double shares)
      : looks_left_(static_cast<double>(looks)), shares_(shares) {}

  template <typename Find>
  void look(const ReturnMap &map, double coordinate, const Find &find) {
    Attractor attractor;
    try {
      if (!within_fair_share(
              looks_left_--, [&] { attractor = find(); }, shares_)) {
        ++survey_.given_up;
        return;
      }
    } catch (const ComputationError &) {
      // A motion that cannot be followed gives no seed; the other starts still may.
      return;
    }
    if (attractor.regime == Regime::rest)
      return;
    latest_ = {map.point(attractor.state), attractor.state.phase};
    survey_.sightings.push_back({coordinate, std::move(attractor)});
  }

  /// Starts from where the last look ended. Returns whether the motion lasts.
  bool carry_on(const ReturnMap &map, double coordinate) {
    if (const auto from = std::exchange(latest_, std::nullopt))
      look(map, coordinate, [&] {
        return find_attractor(map.model(), map.state(from->first, from->second),
                              seed_effort(map.model()));
      });
    return latest_.has_value();
  }

  Survey take() { return std::move(survey_); }

private:
  double looks_left_, shares_;
  Survey survey_;
  std::optional<std::pair<Eigen::VectorXd, hybrid::TipPhase>> latest_;
};

} // namespace

Effort seed_effort(const hybrid::Model &model) {
  return model.layout().is_forced()
             ? Effort{.tolerance = 1e-7, .min_chaotic_returns = 160, .max_returns = 1024}
             : survey_effort;
}

Survey survey_range(MapRange &maps, double own_value, const OrbitOptions &options, double shares) {
  const std::vector<double> grid = survey_grid(maps, own_value);
  std::vector<std::shared_ptr<ReturnMap>> known;
  RangeSurvey survey((options.start ? 3 : 2) * grid.size(), shares);
  for (const double coordinate : grid) {
    if (options.progress)
      options.progress(known.size(), 2 * grid.size());
    known.push_back(maps.at(coordinate));
    if (!known.back())
      continue;
    const ReturnMap &map = *known.back();
    const hybrid::Model &model = map.model();
    if (!survey.carry_on(map, coordinate))
      survey.look(map, coordinate,
                  [&] { return search_oscillation(model, seed_effort(map.model())).attractor; });
    if (options.start)
      survey.look(map, coordinate, [&] {
        return find_attractor(model, model.start(*options.start), seed_effort(map.model()));
      });
  }
  for (std::size_t i = grid.size(); i-- > 0;)
    if (known[i] && !survey.carry_on(*known[i], grid[i]))
      survey.look(*known[i], grid[i], [&] {
        return search_oscillation(known[i]->model(), seed_effort(known[i]->model())).attractor;
      });
  return survey.take();
}

Survey survey_strong_starts(MapRange &maps, const OrbitOptions &options, double shares) {
  const std::vector<double> grid = survey_grid(maps, maps.value(maps.lower()));
  RangeSurvey survey(4 * grid.size(), shares);
  for (std::size_t i = 0; i < grid.size(); ++i) {
    if (options.progress)
      options.progress(i, grid.size());
    if (const auto map = maps.at(grid[i]))
      for (const hybrid::State &start : strong_starts(map->model(), i))
        survey.look(*map, grid[i],
                    [&] { return find_attractor(map->model(), start, seed_effort(map->model())); });
  }
  return survey.take();
}

std::optional<Solution> solve_near(MapRange &maps, double coordinate, const hybrid::State &guess,
                                   int returns) {
  const auto map = maps.at(coordinate);
  const auto itinerary = map ? map->itinerary(guess, returns) : std::nullopt;
  if (!itinerary)
    return std::nullopt;
  auto solution = correct_at(maps, *itinerary, map->point(map->centred(guess)), coordinate);
  // A structure that floats may drift up to a stop, and touch it ever more lightly. That is the
  // motion in the middle of its play, shifted.
  constexpr double same_but_for_shift = 1e-3;
  if (const auto middle = map->floated(solution ? solution->state : guess))
    if (auto floating = correct_at(maps, *itinerary, map->point(*middle), coordinate);
        floating && (!solution || (floating->point() - map->point(*middle)).norm() <
                                      same_but_for_shift * floating->size()))
      solution = std::move(floating);
  if (!solution)
    return std::nullopt;
  return shortened(maps, std::move(*solution));
}

std::vector<Solution> embedded_orbits(MapRange &maps, const Sighting &sighting) {
  constexpr int returns_watched = 256;
  constexpr int longest = 2;
  const auto map = maps.at(sighting.coordinate);
  std::vector<hybrid::State> states{sighting.attractor.state};
  while (map && states.size() < returns_watched) {
    const auto itinerary = map->itinerary(states.back(), 1);
    if (!itinerary)
      break;
    states.push_back(map->latest_state());
  }

  std::vector<Solution> found;
  for (int returns = 1; returns <= longest && found.empty(); ++returns) {
    std::vector<std::pair<double, std::size_t>> gaps;
    for (std::size_t i = 0; i + returns < states.size(); ++i)
      gaps.emplace_back((map->point(states[i + returns]) - map->point(states[i])).norm(), i);
    std::sort(gaps.begin(), gaps.end());
    gaps.resize(std::min<std::size_t>(gaps.size(), 8));
    for (const auto &[gap, index] : gaps)
      if (auto solution = solve_near(maps, sighting.coordinate, states[index], returns))
        found.push_back(std::move(*solution));
  }
  return found;
}

} // namespace kickbeam::dynamics
