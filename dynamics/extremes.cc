#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/simulator.h>

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::dynamics {
namespace {

/// Raises @p greatest to the maximum, over a @p segment, of each of some functions of a port's
/// motion.
template <typename... Functions>
void include_maxima(const hybrid::Segment &segment, std::size_t port,
                    std::pair<Functions, Extremum *>... searches) {
  // Over a panel, a term turns by at most three radians.
  constexpr int steps = 6;
  const std::vector<double> breaks = segment.arc->fine_breaks();
  const std::vector<hybrid::Tip> samples = segment.arc->port_samples(port, breaks, steps);
  const auto time_of = [&breaks](std::size_t i) {
    return i == 0 ? 0.0
                  : std::lerp(breaks[(i - 1) / steps], breaks[(i - 1) / steps + 1],
                              static_cast<double>((i - 1) % steps + 1) / steps);
  };
  const auto search = [&](const auto &function, Extremum &greatest) {
    const auto include = [&](double time, double value) {
      if (value > greatest.value)
        greatest = {segment.start_time + time, value};
    };
    std::vector<double> values(samples.size());
    std::ranges::transform(samples, values.begin(), function);
    const auto best = std::ranges::max_element(values);
    include(time_of(best - values.begin()), *best);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t before = i == 0 ? 0 : i - 1;
      const std::size_t after = std::min(i + 1, values.size() - 1);
      const auto [worse, better] = std::minmax(values[before], values[after]);
      // A parabola rises above its best sample by less than it falls to the worse neighbour.
      if (values[i] < better || 2 * values[i] - worse <= greatest.value)
        continue;
      const auto time_at = [&](double share) {
        return std::lerp(time_of(before), time_of(after), share);
      };
      const auto [share, negated] = boost::math::tools::brent_find_minima(
          [&](double trial) { return -function(segment.arc->port(port, time_at(trial))); }, 0.0,
          1.0, 26);
      include(time_at(share), -negated);
    }
  };
  (search(searches.first, *searches.second), ...);
}

} // namespace

std::array<Extremum, 2> travel_of(const hybrid::Trajectory &trajectory, std::size_t port) {
  Extremum depth{0.0, -std::numeric_limits<double>::infinity()};
  Extremum height = depth;
  for (const hybrid::Segment &segment : trajectory.segments)
    include_maxima(segment, port,
                   std::pair([](const hybrid::Tip &point) { return point.position; }, &height),
                   std::pair([](const hybrid::Tip &point) { return -point.position; }, &depth));
  return {Extremum{depth.time, -depth.value}, height};
}

Extremes extremes_of(const hybrid::Trajectory &trajectory) {
  const hybrid::Layout &layout = trajectory.model.layout();
  const double first = trajectory.model.tip(trajectory.first_state.motion).position;
  const auto [least, greatest] = travel_of(trajectory, layout.output);
  Extremes extremes{std::min(first, least.value), std::max(first, greatest.value)};
  for (std::size_t i = 0; i < layout.laws.size(); ++i) {
    const hybrid::Law &law = layout.laws[i].law;
    Extremum peak;
    for (const hybrid::Segment &segment : trajectory.segments) {
      const auto size = [&](const hybrid::Tip &point) {
        return std::abs(law.force(segment.attachments[i], point));
      };
      if (const hybrid::LawState &state = law.states[segment.attachments[i].state];
          state.stiffness == 0.0 && state.damping == 0.0)
        peak.value = std::max(peak.value, std::abs(state.force));
      else
        include_maxima(segment, layout.laws[i].port, std::pair(size, &peak));
    }
    extremes.peak_forces.push_back(peak.value);
  }
  return extremes;
}

std::optional<double> rest_position(const hybrid::Trajectory &trajectory) {
  const hybrid::Model &model = trajectory.model;
  const auto has_damper = [](const hybrid::PlacedLaw &placed) {
    return std::ranges::any_of(placed.law.states,
                               [](const hybrid::LawState &state) { return state.damping > 0.0; });
  };
  const long longest =
      model.layout().is_damped() || std::ranges::any_of(model.layout().laws, has_damper) ? 100'000
                                                                                         : 1;
  const auto kinetic = [&model](const hybrid::Motion &motion) {
    return model.energy({motion.support, 0.0 * motion.position, motion.velocity});
  };
  double most = 0.0;
  for (const hybrid::Segment &segment : trajectory.segments)
    most = std::max(most, kinetic(segment.motion(segment.duration / 3)));
  hybrid::Simulator simulator(model, trajectory.last_state);
  for (long periods = 1; periods <= longest; periods += 1 + periods / 3) {
    while (simulator.next_event(static_cast<double>(periods) * model.slow_period()))
      if (simulator.events() > 10'000)
        return std::nullopt;
    // Round-off keeps a stepping flow from ever standing quite still.
    if (const hybrid::Motion motion = simulator.state().motion;
        kinetic(motion) <= 1e-26 * most ||
        (!simulator.is_differentiable() && kinetic(motion) <= 1e-20 * most))
      return model.tip(motion).position;
  }
  return std::nullopt;
}

} // namespace kickbeam::dynamics
