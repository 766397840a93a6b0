#include "atlas.h"

#include "crossings.h"
#include "newton.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

/// Grazings can cut a family of orbits into endlessly many branches.
constexpr std::size_t max_branches = 200;

std::optional<std::string> reason_for_failure(BranchEnd end, const Itinerary &itinerary) {
  switch (end) {
  case BranchEnd::no_convergence:
    return "Newton's method does not converge even with the shortest step";
  case BranchEnd::step_limit:
    return "it has used up its steps; a narrower range may show more of it";
  case BranchEnd::unbounded:
    return "the motion grows without bound, as at a resonance without damping";
  case BranchEnd::event_sequence:
    if (!itinerary.is_listed())
      return "its events change, and no orbit was found next to it beyond";
    [[fallthrough]];
  default:
    return std::nullopt;
  }
}

/// Whether another bifurcation of the @p trace, or its @p origin, is so near the @p flip that
/// round-off would decide what is found on the branch that splits off.
bool is_in_narrow_window(const Solution &flip, const Trace &trace, const Solution *origin) {
  constexpr double narrowest = 5e-7;
  const auto is_near = [&flip](const Solution &other) {
    return &other != &flip && other.bifurcation &&
           std::abs(other.coordinate() - flip.coordinate()) <
               narrowest * std::abs(flip.coordinate());
  };
  return flip.itinerary.is_listed() &&
         ((origin != nullptr && is_near(*origin)) || std::ranges::any_of(trace.solutions, is_near));
}

/// Twins, and a branch and its parent, may graze together.
bool is_same_point(const OrbitDiagram &diagram, const Bifurcation &first,
                   const Bifurcation &second) {
  const auto cycle_time = [&diagram](const Bifurcation &bifurcation) {
    return diagram.branches[bifurcation.branch].points[bifurcation.point].orbit.cycle_time;
  };
  // A corner is located to the first share, and its period goes with the root of that.
  constexpr double value_error = 1e-8;
  constexpr double period_error = 1e-5;
  return first.kind == second.kind &&
         std::abs(first.value - second.value) <= value_error * std::abs(first.value) &&
         std::abs(cycle_time(first) / cycle_time(second) - 1.0) < period_error;
}

void list_bifurcations(OrbitDiagram &diagram) {
  std::vector<Bifurcation> &list = diagram.bifurcations;
  for (std::size_t b = 0; b < diagram.branches.size(); ++b)
    for (std::size_t p = 0; p < diagram.branches[b].points.size(); ++p) {
      const BranchPoint &point = diagram.branches[b].points[p];
      if (!point.bifurcation)
        continue;
      const Bifurcation found{*point.bifurcation, point.value, point.orbit.period, b, p};
      if (std::none_of(list.begin(), list.end(), [&](const Bifurcation &listed) {
            return is_same_point(diagram, listed, found);
          }))
        list.push_back(found);
    }
  std::stable_sort(list.begin(), list.end(),
                   [](const Bifurcation &a, const Bifurcation &b) { return a.value > b.value; });
}

} // namespace

void Atlas::explore(Solution seed) {
  waiting_seeds_.push_back(std::move(seed));
  while (!is_full_ && !(waiting_seeds_.empty() && waiting_flips_.empty())) {
    const bool is_seed = !waiting_seeds_.empty();
    std::deque<Solution> &queue = is_seed ? waiting_seeds_ : waiting_flips_;
    const Solution next = std::move(queue.front());
    queue.pop_front();
    if (is_seed)
      follow_both_ways(next);
    else
      follow_from(next);
    is_full_ = curves_.size() >= max_branches;
    if (is_full_)
      warnings_.push_back(fmt::format(
          "the search stopped after {} branches; narrow the range or lower the largest period",
          max_branches));
  }
}

bool Atlas::covers(double coordinate, int period) const {
  return std::any_of(curves_.begin(), curves_.end(), [&](const Curve &curve) {
    const auto [lowest, highest] = std::minmax_element(
        curve.solutions.begin(), curve.solutions.end(),
        [](const Solution &a, const Solution &b) { return a.coordinate() < b.coordinate(); });
    return lowest->itinerary.period() <= period && lowest->coordinate() <= coordinate &&
           coordinate <= highest->coordinate();
  });
}

bool Atlas::is_known(const Solution &solution) {
  for (const Curve &curve : curves_) {
    const std::vector<Solution> &known = curve.solutions;
    for (std::size_t i = 0; i < known.size(); ++i)
      if (is_same_orbit(known[i], solution) ||
          (i > 0 && orbit_between(maps_, known[i - 1], known[i], solution)))
        return true;
  }
  return false;
}

void Atlas::follow_both_ways(const Solution &seed) {
  if (seed.itinerary.period() > options_.max_period || !maps_.contains(seed.coordinate()) ||
      is_known(seed))
    return;
  Trace onward = follow(seed);
  Curve curve{.ends = {BranchEnd::closed, onward.end}};
  if (onward.end != BranchEnd::closed || !is_same_orbit(onward.solutions.back(), seed)) {
    const Trace back = follow(reversed(seed));
    curve.solutions.assign(back.solutions.rbegin(), back.solutions.rend() - 1);
    curve.ends[0] = back.end;
    if (back.solutions.front().bifurcation)
      onward.solutions.front() = back.solutions.front();
  }
  curve.solutions.insert(curve.solutions.end(), onward.solutions.begin(), onward.solutions.end());
  curves_.push_back(std::move(curve));
}

void Atlas::follow_from(const Solution &flip) {
  const int period = flip.itinerary.doubled().period();
  if (period > options_.max_period ||
      std::any_of(joined_flips_.begin(), joined_flips_.end(),
                  [&flip](const Solution &joined) { return is_same_orbit(joined, flip); }))
    return;
  joined_flips_.push_back(flip);
  const std::optional<Solution> first = switch_branch(maps_, flip);
  if (!first) {
    warnings_.push_back(
        fmt::format("the branch of period {} that splits off at {} = {:.9g} could not be started",
                    period, maps_.parameter().name, maps_.value(flip.coordinate())));
    return;
  }
  if (is_known(*first))
    return;
  Trace trace = follow(*first, &flip);
  trace.solutions.insert(trace.solutions.begin(), doubled(flip));
  curves_.push_back({std::move(trace.solutions), {BranchEnd::parent, trace.end}});
}

// Also queues what the trace leads to.
Trace Atlas::follow(const Solution &start, const Solution *origin) {
  Trace trace = trace_branch(
      maps_, start,
      {.max_multiplier = start.itinerary.period() > 1
                             ? options_.max_subharmonic_multiplier.value_or(options_.max_multiplier)
                             : options_.max_multiplier,
       .max_period = options_.max_period,
       .max_attempts = scouts_                      ? 1000
                       : start.itinerary.is_timed() ? 40'000
                                                    : 4000,
       .locates = !scouts_,
       .on_step =
           [this] {
             if (options_.progress)
               options_.progress(curves_.size(), curves_.size() + waiting_flips_.size() + 1);
           },
       .landmarks = landmarks_});
  std::ranges::copy_if(trace.solutions, std::back_inserter(landmarks_),
                       [](const Solution &solution) { return solution.bifurcation.has_value(); });
  for (const Solution &solution : trace.solutions)
    if (solution.is_flip && !is_in_narrow_window(solution, trace, origin))
      waiting_flips_.push_back(solution);
    else if (solution.is_flip && solution.itinerary.doubled().period() <= options_.max_period)
      narrow_windows_.push_back(maps_.value(solution.coordinate()));
  if (trace.junction) {
    joined_flips_.push_back(trace.junction->flip);
    waiting_seeds_.push_back(trace.junction->parent);
  }
  const Solution &last = trace.solutions.back();
  if (trace.end == BranchEnd::range)
    exits_.push_back(last);
  if (const auto reason = reason_for_failure(trace.end, last.itinerary))
    warnings_.push_back(fmt::format(
        "branch {}, of period {}, stops at {} = {:.9g}: {}", curves_.size() + 1,
        last.itinerary.period(), maps_.parameter().name, maps_.value(last.coordinate()), *reason));
  return trace;
}

OrbitDiagram Atlas::diagram() const {
  OrbitDiagram diagram{.parameter = maps_.parameter().name, .warnings = warnings_};
  for (const Curve &curve : curves_) {
    Branch branch{.ends = curve.ends};
    const Solution &first = curve.solutions.front();
    Solution cycle = first.itinerary.is_half() ? doubled(first) : first;
    std::stable_partition(
        cycle.events.begin(), cycle.events.end(),
        [&](const hybrid::Event &event) { return event.time > cycle.crossings.back().time; });
    for (const hybrid::Event &event : cycle.events)
      branch.events.push_back(event.kind);
    for (const Solution &solution : curve.solutions)
      branch.points.push_back(
          {maps_.value(solution.coordinate()), periodic_orbit(solution), solution.bifurcation});
    diagram.branches.push_back(std::move(branch));
  }
  list_bifurcations(diagram);

  const auto is_cut = [](const Curve &curve) {
    return std::ranges::count(curve.ends, BranchEnd::too_unstable) > 0;
  };
  if (const auto count = std::ranges::count_if(curves_, is_cut); count > 0)
    diagram.warnings.push_back(fmt::format(
        "{} of the branches end where a multiplier exceeds {:g}{}", count, options_.max_multiplier,
        options_.max_subharmonic_multiplier
            ? fmt::format(", or {:g} in a subharmonic", *options_.max_subharmonic_multiplier)
            : ""));
  if (!narrow_windows_.empty())
    diagram.warnings.push_back(fmt::format(
        "the branches that split off at {} = {:.9g} are not followed: they begin in stable windows "
        "too narrow to resolve",
        diagram.parameter, fmt::join(narrow_windows_, ", ")));
  return diagram;
}

} // namespace kickbeam::dynamics
