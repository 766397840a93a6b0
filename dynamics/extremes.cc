#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/simulator.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::dynamics {
namespace {

void include_maximum(const hybrid::Segment &segment, const hybrid::Guard &signal,
                     Extremum &greatest) {
  if (const Extremum found = segment.arc->greatest(signal, greatest.value);
      found.value > greatest.value)
    greatest = {segment.start_time + found.time, found.value};
}

} // namespace

std::array<Extremum, 2> travel_of(const hybrid::Trajectory &trajectory, std::size_t port) {
  Extremum depth{0.0, -std::numeric_limits<double>::infinity()};
  Extremum height = depth;
  for (const hybrid::Segment &segment : trajectory.segments) {
    include_maximum(segment, {.position = 1.0, .port = port}, height);
    include_maximum(segment, {.position = -1.0, .port = port}, depth);
  }
  return {Extremum{depth.time, -depth.value}, height};
}

std::array<double, 2> range_of_force(const hybrid::Trajectory &trajectory, std::size_t attachment) {
  Extremum depth{0.0, -std::numeric_limits<double>::infinity()};
  Extremum height = depth;
  for (const hybrid::Segment &segment : trajectory.segments) {
    const hybrid::Guard force =
        force_signal(trajectory.model.layout(), attachment, segment.attachments[attachment]);
    for (const auto &[side, best] : {std::pair(-1.0, &depth), {1.0, &height}})
      if (is_constant(force))
        best->value = std::max(best->value, -side * force.level);
      else
        include_maximum(
            segment, {side * force.position, side * force.velocity, side * force.level, force.port},
            *best);
  }
  return {-depth.value, height.value};
}

Extremes extremes_of(const hybrid::Trajectory &trajectory) {
  const hybrid::Layout &layout = trajectory.model.layout();
  const double first = trajectory.model.output_motion(trajectory.first_state.motion).position;
  const auto [least, greatest] = travel_of(trajectory, layout.output);
  Extremes extremes{std::min(first, least.value), std::max(first, greatest.value)};
  for (std::size_t i = 0; i < layout.laws.size(); ++i) {
    const auto [pull, push] = range_of_force(trajectory, i);
    extremes.peak_forces.push_back(std::max({0.0, -pull, push}));
  }
  return extremes;
}

std::optional<hybrid::State> rest_state(const hybrid::Trajectory &trajectory) {
  const hybrid::Model &model = trajectory.model;
  const auto has_damper = [](const hybrid::PlacedLaw &placed) {
    return std::ranges::any_of(placed.law.states, [](const hybrid::LawState &state) {
      return state.damping > 0.0 || (state.smooth && state.smooth->has_losses);
    });
  };
  const long longest =
      model.layout().is_damped() || std::ranges::any_of(model.layout().laws, has_damper) ? 100'000
                                                                                         : 1;
  double most = 0.0;
  for (const hybrid::Segment &segment : trajectory.segments)
    most = std::max(most, model.kinetic_energy(segment.motion(segment.duration / 3)));
  hybrid::Simulator simulator(model, trajectory.last_state);
  // Of the greatest kinetic energy. Round-off keeps a stepping flow from standing quite as still.
  const double still =
      simulator.is_differentiable() && !model.layout().has_smooth_laws ? 1e-26 : 1e-20;
  for (long periods = 1; periods <= longest; periods += 1 + periods / 3) {
    while (simulator.next_event(static_cast<double>(periods) * model.slow_period()))
      if (simulator.events() > 10'000)
        return std::nullopt;
    if (hybrid::State state = simulator.state(); model.kinetic_energy(state.motion) <= still * most)
      return state;
  }
  return std::nullopt;
}

std::optional<double> rest_position(const hybrid::Trajectory &trajectory) {
  const std::optional<hybrid::State> state = rest_state(trajectory);
  return state ? std::optional(trajectory.model.output_motion(state->motion).position)
               : std::nullopt;
}

} // namespace kickbeam::dynamics
