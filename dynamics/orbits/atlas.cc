#include "atlas.h"

#include "crossings.h"
#include "newton.h"

#include <kickbeam/general/budget.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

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
  work_off_queues(false);
}

void Atlas::complete() {
  const auto is_main = [](const LooseEnd &end) { return end.last.itinerary.period() == 1; };
  do {
    // It throws if the last round has spent all.
    Budget::spend(0.0);
    const bool has_main = std::ranges::any_of(loose_ends_, is_main);
    if (!has_main)
      work_off_queues(true);
    const std::deque<LooseEnd> round = std::exchange(loose_ends_, {});
    auto left =
        static_cast<double>(has_main ? std::ranges::count_if(round, is_main) : std::ssize(round));
    for (const LooseEnd &end : round)
      if (has_main && !is_main(end))
        loose_ends_.push_back(end);
      else
        resume(end, 1 / left--);
  } while (!is_full_ && !missing().empty());
}

void Atlas::resume(const LooseEnd &end, double share) {
  const Trace trace = follow(end, nullptr, share);
  auto &[solutions, ends] = curves_[end.curve];
  ends[end.side] = trace.end;
  if (end.side == 0) {
    solutions.erase(solutions.begin());
    solutions.insert(solutions.begin(), trace.solutions.rbegin(), trace.solutions.rend());
  } else {
    solutions.pop_back();
    solutions.insert(solutions.end(), trace.solutions.begin(), trace.solutions.end());
  }
}

std::vector<std::string> Atlas::missing() const {
  std::set<std::size_t> numbers;
  for (const LooseEnd &end : loose_ends_)
    numbers.insert(end.curve + 1);
  std::vector<std::string> parts;
  if (!numbers.empty())
    parts.push_back(fmt::format("the rest of branch{} {}", numbers.size() > 1 ? "es" : "",
                                fmt::join(numbers, ", ")));
  if (const std::size_t count = waiting_seeds_.size() + waiting_flips_.size();
      count > 0 && !is_full_)
    parts.push_back(fmt::format("up to {} branch{} that were seen but not followed", count,
                                count > 1 ? "es" : ""));
  return parts;
}

// An entry leaves its queue only once it has been dealt with, since the budget may end at any time.
void Atlas::work_off_queues(bool takes_side_branches) {
  while (!is_full_) {
    const bool takes_all = takes_side_branches || loose_ends_.empty();
    const auto seed = std::ranges::find_if(waiting_seeds_, [&](const Solution &waiting) {
      return takes_all || waiting.itinerary.period() == 1;
    });
    if (seed != waiting_seeds_.end()) {
      const auto place = seed - waiting_seeds_.begin();
      follow_both_ways(Solution(*seed));
      waiting_seeds_.erase(waiting_seeds_.begin() + place);
    } else if (takes_all && !waiting_flips_.empty()) {
      follow_from(Solution(waiting_flips_.front()));
      waiting_flips_.pop_front();
    } else {
      return;
    }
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
  Trace onward = follow({curves_.size(), 1, seed});
  Curve curve{.ends = {BranchEnd::closed, onward.end}};
  if (onward.end != BranchEnd::closed || !is_same_orbit(onward.solutions.back(), seed)) {
    const Trace back = follow({curves_.size(), 0, reversed(seed)});
    curve.solutions.assign(back.solutions.rbegin(), back.solutions.rend() - 1);
    curve.ends[0] = back.end;
    if (back.solutions.front().bifurcation)
      onward.solutions.front() = back.solutions.front();
  }
  curve.solutions.insert(curve.solutions.end(), onward.solutions.begin(), onward.solutions.end());
  curves_.push_back(std::move(curve));
}

void Atlas::follow_from(const Solution &flip) {
  const int period = (flip.is_flip ? flip.itinerary.doubled() : flip.itinerary).period();
  if (period > options_.max_period ||
      std::any_of(joined_flips_.begin(), joined_flips_.end(),
                  [&flip](const Solution &joined) { return is_same_orbit(joined, flip); }))
    return;
  const std::optional<Solution> first = switch_branch(maps_, flip);
  const bool is_new = first && !is_known(*first);
  // The two halves of a pitchfork's branch are not mirror twins, so it is followed through it.
  if (is_new && !flip.is_flip)
    follow_both_ways(*first);
  joined_flips_.push_back(flip);
  if (!first) {
    warnings_.push_back(
        fmt::format("the branch of period {} that splits off at {} = {:.9g} could not be started",
                    period, maps_.parameter().name, maps_.value(flip.coordinate())));
    return;
  }
  if (!is_new || !flip.is_flip)
    return;
  Trace trace = follow({curves_.size(), 1, *first}, &flip);
  trace.solutions.insert(trace.solutions.begin(), doubled(flip));
  curves_.push_back({std::move(trace.solutions), {BranchEnd::parent, trace.end}});
}

// Also queues what the trace leads to.
Trace Atlas::follow(const LooseEnd &end, const Solution *origin, double share) {
  const Solution &start = end.last;
  const Budget budget(share * Budget::left());
  Trace trace = trace_branch(
      maps_, start,
      {.max_multiplier = start.itinerary.period() > 1
                             ? options_.max_subharmonic_multiplier.value_or(options_.max_multiplier)
                             : options_.max_multiplier,
       .max_period = options_.max_period,
       .max_attempts = !options_.locates            ? 1000
                       : start.itinerary.is_timed() ? 40'000
                                                    : 4000,
       .locates = options_.locates,
       .on_step =
           [this] {
             if (options_.progress)
               options_.progress(curves_.size(), curves_.size() + waiting_flips_.size() + 1);
           },
       .landmarks = landmarks_});
  std::ranges::copy_if(trace.solutions, std::back_inserter(landmarks_),
                       [](const Solution &solution) { return solution.bifurcation.has_value(); });
  for (const Solution &solution : trace.solutions)
    if (solution.is_flip ? !is_in_narrow_window(solution, trace, origin)
                         : solution.bifurcation == BifurcationKind::symmetry_breaking)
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
  if (trace.end == BranchEnd::budget)
    loose_ends_.push_back({end.curve, end.side, last});
  if (const auto reason = reason_for_failure(trace.end, last.itinerary))
    warnings_.push_back(fmt::format("branch {}, of period {}, stops at {} = {:.9g}: {}",
                                    end.curve + 1, last.itinerary.period(), maps_.parameter().name,
                                    maps_.value(last.coordinate()), *reason));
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
