#include "cycle_map.h"
#include "return_iterator.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::dynamics {
namespace {

void check_counts(const SettleOptions &options) {
  if (options.transient && *options.transient < 0)
    throw InputError(fmt::format("the number of periods to discard must be at least 0, but is {}",
                                 *options.transient));
  if (options.returns && (*options.returns < 1 || *options.returns > max_recorded_returns))
    throw InputError(fmt::format("the number of periods to record must be from 1 to {}, but is {}",
                                 max_recorded_returns, *options.returns));
}

/// Records @p attractor from @p start, which lies on it or, at rest, leads to it.
SteadyState with_record(const hybrid::Model &model, Attractor attractor, const hybrid::State &start,
                        const SettleOptions &options) {
  const long returns = attractor.regime == Regime::periodic ? attractor.period
                       : attractor.regime == Regime::rest   ? max_recorded_returns
                                                            : aperiodic_returns;
  SteadyState steady{std::move(attractor),
                     record_returns(model, start, options.returns.value_or(returns))};
  steady.section_positions.clear();
  steady.section_velocities.clear();
  if (steady.regime != Regime::rest || options.transient)
    for (const hybrid::Crossing &crossing : steady.trajectory.crossings)
      if (!crossing.is_mirror) {
        steady.section_positions.push_back(crossing.output.position);
        steady.section_velocities.push_back(crossing.output.velocity);
      }
  return steady;
}

/// The returns of a cycle that attracts slowly repeat long before they have reached it: they are
/// still their change, over one less the multiplier, away. Newton's method takes the @p cycle the
/// rest of the way if it can. Returns SteadyState::distance_to_cycle.
double approach_cycle(const hybrid::Model &model, Attractor &cycle, double tolerance) {
  // A longer step would leave the motion that was found.
  constexpr double longest_step = 1e-3;
  ReturnIterator map(model, cycle.state);
  const Eigen::VectorXd point = map.point();
  const double size = energy_norm(model, point);
  for (int count = 0; count < cycle.period; ++count)
    map.next();
  const double change = energy_norm(model, map.point() - point) / size;
  const double shrinking = -std::expm1(cycle.lyapunov.value * cycle.cycle_time);
  if (!(change > 0.0) || std::isnan(shrinking))
    return 0.0;
  const bool attracts = cycle.lyapunov.value + cycle.lyapunov.error < 0.0;
  double distance = attracts ? change / shrinking : change;
  if (!map.is_differentiable() || (attracts && distance <= 10 * tolerance))
    return distance;
  for (int iteration = 0; iteration < 3; ++iteration) {
    const std::optional<CycleStep> step = step_to_cycle(model, cycle.state, cycle.period);
    const double length = step ? energy_norm(model, step->shift) / size : longest_step;
    if (!(length < longest_step))
      break;
    distance = length;
    if (distance <= tolerance)
      break;
    cycle.state = with_stacked(model, cycle.state, stacked(model, cycle.state) + step->shift);
    cycle.cycle_time = record_returns(model, cycle.state, cycle.period).duration();
  }
  return distance;
}

/// Records the @p attractor itself, or at rest the way there from the @p start.
SteadyState recorded_on(const hybrid::Model &model, Attractor attractor, const hybrid::State &start,
                        const SettleOptions &options) {
  const double distance = attractor.regime == Regime::periodic
                              ? approach_cycle(model, attractor, options.effort.tolerance)
                              : 0.0;
  SteadyState steady = with_record(
      model, attractor, attractor.regime == Regime::rest ? start : attractor.state, options);
  steady.distance_to_cycle = distance;
  return steady;
}

/// Whether every recorded return is on the cycle, as far as a plot or the flow's noise can show.
bool is_on_cycle(const SteadyState &steady, const Attractor &cycle) {
  const hybrid::Model &model = steady.trajectory.model;
  constexpr double invisible = 1e-6;
  const double tolerance = std::max(invisible, 1000 * model.system().noise());
  const auto point = [&model](const Attractor &motion, std::size_t i) {
    return Eigen::Vector2d(motion.section_positions[i] / model.slow_period(),
                           motion.section_velocities[i]);
  };
  for (std::size_t i = 0; i < steady.section_velocities.size(); ++i) {
    bool is_met = false;
    for (std::size_t j = 0; j < cycle.section_velocities.size(); ++j)
      is_met = is_met ||
               (point(steady, i) - point(cycle, j)).norm() <= tolerance * point(cycle, j).norm();
    if (!is_met)
      return false;
  }
  return true;
}

SteadyState settle_after_transient(const hybrid::Model &model, const hybrid::State &start,
                                   const SettleOptions &options) {
  ReturnIterator map(model, start);
  bool is_alive = true;
  while (is_alive && map.count() < options.transient.value_or(0))
    is_alive = map.next().has_value();

  // Naming the regime must not take a hundred times as long as the run that was asked for.
  Effort effort = options.effort;
  effort.max_returns = std::min(effort.max_returns, 20 * std::max(1000L, map.count()));
  const Attractor fate = find_attractor(model, map.state(), effort);
  SteadyState steady = with_record(model, fate, map.state(), options);
  steady.returns = map.count();
  steady.is_mirrored = map.is_mirrored();
  const bool ends_on_section = !steady.trajectory.crossings.empty() && options.returns &&
                               std::ssize(steady.section_velocities) == *options.returns;
  const bool is_under_way = (fate.regime == Regime::rest && ends_on_section) ||
                            (fate.regime == Regime::periodic && !is_on_cycle(steady, fate));
  if (is_under_way)
    static_cast<Attractor &>(steady) = {.section_velocities = steady.section_velocities,
                                        .is_mirrored = steady.is_mirrored,
                                        .state = steady.trajectory.last_state,
                                        .returns = steady.returns,
                                        .section_positions = steady.section_positions};
  return steady;
}

} // namespace

hybrid::Trajectory record_returns(const hybrid::Model &model, const hybrid::State &start,
                                  long returns) {
  hybrid::Simulator simulator(model, start);
  simulator.start_recording();
  while (returns > 0) {
    const std::optional<hybrid::Crossing> crossing = simulator.next_crossing();
    if (!crossing)
      break;
    if (!crossing->is_mirror)
      --returns;
  }
  return simulator.take_trajectory();
}

SteadyState settle(const hybrid::Model &model, const hybrid::State &start,
                   const SettleOptions &options) {
  check_counts(options);
  if (options.transient)
    return settle_after_transient(model, start, options);
  return recorded_on(model, find_attractor(model, start, options.effort), start, options);
}

SteadyState settle(const hybrid::Model &model, const SettleOptions &options) {
  model.layout().require_steady_loads();
  check_counts(options);
  if (options.start) {
    SteadyState steady = settle(model, model.start(*options.start), options);
    steady.origin = fmt::format("started from y = {:g}, v = {:g}", options.start->position,
                                options.start->velocity);
    return steady;
  }
  if (!is_self_excited(model)) {
    SteadyState steady = settle(model, first_release(model), options);
    steady.origin = "started from rest, undeflected";
    return steady;
  }
  const auto [attractor, origin] = search_oscillation(model, options.effort);
  const hybrid::State start =
      attractor.regime == Regime::rest ? first_release(model) : attractor.state;
  SteadyState steady = options.transient ? settle_after_transient(model, start, options)
                                         : recorded_on(model, attractor, start, options);
  steady.origin = origin;
  return steady;
}

SteadyState settle_on_largest(const hybrid::Model &model, const SettleOptions &options) {
  const auto swing = [](const SteadyState &steady) {
    const auto [least, greatest] =
        travel_of(steady.trajectory, steady.trajectory.model.layout().output);
    return greatest.value - least.value;
  };
  // The same attractor, found again, differs by round-off or by the piece that is recorded.
  constexpr double wider = 1.02;
  SteadyState largest = settle(model, options);
  for (std::size_t variant = 0; variant < 4; ++variant)
    for (const hybrid::State &start : strong_starts(model, variant))
      if (SteadyState other = settle(model, start, options);
          swing(other) > wider * swing(largest)) {
        largest = std::move(other);
        largest.origin = "started at a high speed";
      }
  return largest;
}

} // namespace kickbeam::dynamics
