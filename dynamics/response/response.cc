#include "linear_response.h"
#include "orbits/exploration.h"
#include "orbits/newton.h"

#include <kickbeam/dynamics/response.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <boost/math/tools/minima.hpp>
#include <fmt/core.h>
#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kickbeam::dynamics {
namespace {

/// Drops most of the points that crowd about corners. What follows a located point stays, since it
/// tells the stability there.
void thin_out(Curve &curve) {
  // Closer points fall within one pixel of a plot.
  constexpr double least_step = 2e-4;
  constexpr double least_change = 2e-3;
  std::vector<Solution> kept;
  for (std::size_t i = 0; i < curve.solutions.size(); ++i) {
    Solution &solution = curve.solutions[i];
    const auto is_near = [&solution](const Solution &other) {
      return std::abs(solution.coordinate() - other.coordinate()) < least_step &&
             std::abs(sum_of_speeds(solution) / sum_of_speeds(other) - 1) < least_change;
    };
    if (i == 0 || i + 1 == curve.solutions.size() || solution.bifurcation ||
        kept.back().bifurcation || !is_near(kept.back()) ||
        (solution.unstable_count() > 0) != (kept.back().unstable_count() > 0))
      kept.push_back(std::move(solution));
  }
  curve.solutions = std::move(kept);
}

bool runs_into(const Curve &curve, const Curve &other) {
  return std::ranges::any_of(other.solutions, [&curve](const Solution &point) {
    return point.bifurcation && (is_same_orbit(point, curve.solutions.front()) ||
                                 is_same_orbit(point, curve.solutions.back()));
  });
}

/// The main branch is followed however unstable it is, as long as Newton's method has digits left.
/// A subharmonic that is very unstable is not worth its cost.
constexpr double greatest_multiplier = 1e8;
constexpr double greatest_subharmonic_multiplier = 100.0;

class ResponseSearch {
public:
  ResponseSearch(const hybrid::Model &model, const ResponseOptions &options)
      : model_(model), options_(options),
        exploration_(model, {.parameter = options.parameter,
                             .from = options.from,
                             .to = options.to,
                             .max_period = options.max_period,
                             .max_multiplier = greatest_multiplier,
                             .start = options.start,
                             .progress = options.progress,
                             .is_thorough = options.is_thorough,
                             .max_subharmonic_multiplier = greatest_subharmonic_multiplier,
                             .seeds = options.seeds,
                             .effort = options.effort,
                             .locates = options.locates}),
        maps_(exploration_.maps()), curves_(exploration_.curves()) {}

  Response run() {
    Response response{.level = options_.level};
    const std::vector<Sighting> sightings = search();
    // What has been found is always described.
    const Budget unlimited = Budget::apart();
    response.simulations = simulations_in_gaps(sightings);
    for (Curve &curve : curves_)
      thin_out(curve);
    for (const Curve &curve : curves_)
      response.vibrations.push_back(vibrations_along(curve));
    response.peak = locate_peak(response.vibrations);
    response.is_complete = is_complete();
    response.orbits = exploration_.diagram();
    if (options_.locates)
      response.linear = linear_responses(model_, options_);
    return response;
  }

private:
  /// Returns the motions that were simulated for display. The first search leaves room for those.
  std::vector<Sighting> search() {
    const Budget budget(options_.effort * search_budget);
    std::vector<Sighting> sightings;
    if (options_.is_thorough) {
      exploration_.search(0.5);
      sightings = simulate_gaps();
    }
    exploration_.search(1.0);
    return sightings;
  }

  hybrid::Model model_at(double coordinate) const {
    return model_.with(options_.parameter, maps_.value(coordinate));
  }

  Vibration vibration(const Solution &solution) const {
    return vibration_of(model_at(solution.coordinate()), solution.state,
                        solution.itinerary.period());
  }

  void show_progress(std::size_t done, std::size_t total) const {
    if (options_.progress)
      options_.progress(done, total);
  }

  std::vector<Vibration> vibrations_along(const Curve &curve) const {
    constexpr std::size_t block = 64;
    const std::size_t count = curve.solutions.size();
    std::vector<Vibration> all(count);
    for (std::size_t first = 0; first < count; first += block) {
      show_progress(first, count);
      tbb::parallel_for(first, std::min(first + block, count),
                        [&](std::size_t i) { all[i] = vibration(curve.solutions[i]); });
    }
    return all;
  }

  /// The stretches of the range in which no known orbit is stable.
  std::vector<std::pair<double, double>> gaps() const {
    std::vector<std::pair<double, double>> stable{{maps_.upper(), maps_.upper()}};
    for (const Curve &curve : curves_)
      for (std::size_t i = 1; i < curve.solutions.size(); ++i) {
        const Solution &first = curve.solutions[i - 1];
        const Solution &second = curve.solutions[i];
        if (first.modulus(0) * second.modulus(0) <= 1.0 + 2 * neutral_margin)
          stable.emplace_back(std::minmax({first.coordinate(), second.coordinate()}));
      }
    std::ranges::sort(stable);
    std::vector<std::pair<double, double>> found;
    double reached = maps_.lower();
    // A narrower gap is only the step across a corner.
    constexpr double narrowest = 1e-4;
    for (const auto &[begin, end] : stable) {
      if (begin > reached + narrowest * maps_.span())
        found.emplace_back(reached, begin);
      reached = std::max(reached, end);
    }
    return found;
  }

  /// At so many values from one end of a gap to the other. Each starts where the one before has
  /// ended. So many @p jobs are left to share the budget, with these.
  void sweep_gap(double from, double to, int count, double &jobs,
                 std::vector<Sighting> &sightings) {
    hybrid::State state = first_release(model_);
    for (int i = 0; i < count; ++i) {
      show_progress(i, count);
      const double coordinate = std::lerp(from, to, (i + 0.5) / count);
      try {
        const hybrid::Model model = model_at(coordinate);
        const bool has_ended = within_fair_share(jobs--, [&] {
          sightings.push_back({coordinate, find_attractor(model, state, seed_effort(model))});
          state = sightings.back().attractor.state;
        });
        left_out_ += has_ended ? 0 : 1;
      } catch (const ComputationError &) {
        // A motion that grows without bound has no amplitude to show.
        state = first_release(model_);
      }
    }
  }

  /// The orbits that they meet are followed by the next search.
  std::vector<Sighting> simulate_gaps() {
    constexpr double shown_per_range = 100;
    // A stable window on an isolated branch may fill a small part of a narrow gap, so that is also
    // searched downward, in finer steps.
    constexpr double searched_per_range = 1000;
    constexpr int most_searched = 16;
    const Budget budget(Budget::left() / 2);
    const std::vector<std::pair<double, double>> stretches = gaps();
    std::vector<int> shown, searched;
    for (const auto &[begin, end] : stretches) {
      const double share = (end - begin) / maps_.span();
      shown.push_back(static_cast<int>(std::ceil(shown_per_range * share)));
      searched.push_back(2 * shown.back() <= most_searched
                             ? std::min(static_cast<int>(searched_per_range * share), most_searched)
                             : 0);
    }
    // Where the budget is short, fewer points are spread over the same stretches.
    const double wanted = std::accumulate(shown.begin(), shown.end(), 0.0);
    const double affordable =
        std::min(1.0, Budget::left() / (wanted * exploration_.cost_of_a_look()));
    std::vector<Sighting> sightings, windows;
    double jobs = affordable * wanted;
    for (std::size_t i = 0; i < stretches.size(); ++i) {
      const auto count = static_cast<int>(std::ceil(affordable * shown[i]));
      left_out_ += shown[i] - count;
      sweep_gap(stretches[i].first, stretches[i].second, count, jobs, sightings);
    }
    jobs = std::accumulate(searched.begin(), searched.end(), 0.0);
    for (std::size_t i = 0; i < stretches.size(); ++i)
      sweep_gap(stretches[i].second, stretches[i].first, searched[i], jobs, windows);
    if (left_out_ > 0)
      exploration_.note_missing(fmt::format("{} simulations where no orbit is stable", left_out_));
    std::erase_if(windows, [](const Sighting &seen) { return seen.attractor.period == 0; });
    exploration_.add(sightings);
    exploration_.add(windows);
    return sightings;
  }

  std::vector<SimulatedResponse> simulations_in_gaps(std::vector<Sighting> sightings) const {
    const std::vector<std::pair<double, double>> left = gaps();
    std::erase_if(sightings, [&left](const Sighting &sighting) {
      return std::ranges::none_of(left, [&](const auto &gap) {
        return gap.first <= sighting.coordinate && sighting.coordinate <= gap.second;
      });
    });
    std::vector<SimulatedResponse> simulations(sightings.size());
    tbb::parallel_for(std::size_t{0}, sightings.size(), [&](std::size_t i) {
      const auto &[coordinate, attractor] = sightings[i];
      simulations[i] = {maps_.value(coordinate), attractor.regime, attractor.period,
                        vibration_of(model_at(coordinate), attractor.state,
                                     attractor.period > 0 ? attractor.period : 32)};
    });
    return simulations;
  }

  /// Inserts the greatest amplitude among the points, and returns where.
  std::optional<PointIndex> locate_peak(std::vector<std::vector<Vibration>> &vibrations) {
    std::optional<PointIndex> peak;
    double highest = -1.0;
    for (std::size_t b = 0; b < vibrations.size(); ++b)
      for (std::size_t p = 0; p < vibrations[b].size(); ++p)
        if (vibrations[b][p].amplitude > highest) {
          peak = {b, p};
          highest = vibrations[b][p].amplitude;
        }

    // No step changes the motion by so much that a lower summit could overtake from further down.
    constexpr double overtaking = 0.98;
    const double contending = overtaking * highest;
    std::optional<std::pair<Solution, Vibration>> between;
    for (std::size_t b = 0; b < vibrations.size(); ++b) {
      const auto is_summit = [&, &along = vibrations[b]](std::size_t p) {
        return along[p].amplitude >= std::max({contending, along[p == 0 ? 0 : p - 1].amplitude,
                                               along[std::min(p + 1, along.size() - 1)].amplitude});
      };
      for (std::size_t p = 1; p < vibrations[b].size(); ++p) {
        const auto depth_at = [&](double share) {
          std::optional<Solution> trial =
              correct_on_chord(maps_, curves_[b].solutions[p - 1], curves_[b].solutions[p], share);
          if (!trial || !maps_.contains(trial->coordinate()))
            return 0.0;
          const Vibration found = vibration(*trial);
          // Round-off must not move the peak away from an end or a corner.
          constexpr double round_off = 1e-10;
          if (found.amplitude > highest * (between ? 1.0 : 1.0 + round_off)) {
            highest = found.amplitude;
            peak = {b, p};
            between = {std::move(*trial), found};
          }
          return -found.amplitude;
        };
        if (std::uintmax_t trials = 24; is_summit(p - 1) || is_summit(p))
          boost::math::tools::brent_find_minima(depth_at, 0.0, 1.0, 20, trials);
      }
    }
    if (peak && between) {
      const auto offset = static_cast<std::ptrdiff_t>(peak->point);
      std::vector<Solution> &solutions = curves_[peak->branch].solutions;
      solutions.insert(solutions.begin() + offset, std::move(between->first));
      vibrations[peak->branch].insert(vibrations[peak->branch].begin() + offset, between->second);
    }
    return peak;
  }

  /// Where branches cross, the way from end to end may be shared by several.
  bool is_complete() const {
    const auto leaves_at = [this](const Curve &curve, double bound) {
      const auto is_at = [&](BranchEnd end, const Solution &last) {
        return end == BranchEnd::range && last.itinerary.period() == 1 &&
               std::abs(last.coordinate() - bound) < (maps_.upper() - maps_.lower()) / 2;
      };
      return is_at(curve.ends[0], curve.solutions.front()) ||
             is_at(curve.ends[1], curve.solutions.back());
    };
    std::vector<const Curve *> reached;
    for (const Curve &curve : curves_)
      if (leaves_at(curve, maps_.lower()))
        reached.push_back(&curve);
    for (std::size_t i = 0; i < reached.size(); ++i) {
      if (leaves_at(*reached[i], maps_.upper()))
        return true;
      for (const Curve &curve : curves_)
        if (std::ranges::count(reached, &curve) == 0 &&
            (runs_into(curve, *reached[i]) || runs_into(*reached[i], curve)))
          reached.push_back(&curve);
    }
    return false;
  }

  const hybrid::Model &model_;
  const ResponseOptions &options_;
  Exploration exploration_;
  MapRange &maps_;
  std::vector<Curve> &curves_;
  int left_out_ = 0;
};

} // namespace

std::vector<std::vector<Vibration>> vibrations_of(const hybrid::Model &model,
                                                  const OrbitDiagram &orbits) {
  const Budget unlimited = Budget::apart();
  std::vector<std::vector<Vibration>> all;
  for (const Branch &branch : orbits.branches) {
    std::vector<Vibration> &along = all.emplace_back(branch.points.size());
    tbb::parallel_for(std::size_t{0}, along.size(), [&](std::size_t i) {
      const auto &[value, orbit, bifurcation] = branch.points[i];
      along[i] = vibration_of(
          hybrid::simulate(model.with(orbits.parameter, value), orbit.state, orbit.cycle_time),
          orbit.period);
    });
  }
  return all;
}

void require_harmonic_load(const Case &description) {
  const hybrid::Layout layout(description);
  layout.require_steady_loads("simulate, or sweep --duration");
  if (std::ranges::none_of(layout.loads,
                           [](const hybrid::Load &load) { return load.amplitude != 0.0; }))
    throw InputError(
        "the case has no forcing. Give it a [[force]] or a [[base]] with an amplitude, "
        "or an [[unbalance]]");
}

Case at_forcing_level(Case description, double level) {
  for (const CaseNumber &number : numbers_of(description))
    if (number.name.ends_with(".amplitude") || number.name.ends_with(".moment") ||
        number.name == "forcing.base_acceleration")
      description = with_number(std::move(description), number.name, level * number.value);
  return description;
}

Response frequency_response(const hybrid::Model &model, const ResponseOptions &options) {
  require_harmonic_load(model.description());
  if (!options.parameter.starts_with("forcing.frequency"))
    throw InputError(
        fmt::format("a response curve is over the forcing's frequency, not {}", options.parameter));
  if (!(std::min(options.from, options.to) > 0.0))
    throw InputError(fmt::format("the frequencies must be above 0, but the range is from {} to {}",
                                 options.from, options.to));
  if (!(options.level > 0.0 && std::isfinite(options.level)))
    throw InputError(fmt::format("a forcing level must be above 0, but is {}", options.level));
  const hybrid::Model scaled =
      model.with_case(at_forcing_level(model.description(), options.level));
  return ResponseSearch(scaled, options).run();
}

} // namespace kickbeam::dynamics
