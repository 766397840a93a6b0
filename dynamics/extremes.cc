#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/simulator.h>

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

/// Eight to a panel, over which a term turns by at most three radians.
std::vector<double> sample_times(const hybrid::Segment &segment) {
  const std::vector<double> breaks = segment.arc->fine_breaks();
  std::vector<double> times{0.0};
  for (std::size_t i = 1; i < breaks.size(); ++i)
    for (int k = 1; k <= 8; ++k)
      times.push_back(std::lerp(breaks[i - 1], breaks[i], k / 8.0));
  return times;
}

/// Raises @p greatest to the function's maximum over the @p times.
template <typename Function>
void include_maximum(const Function &function, const std::vector<double> &times,
                     const std::vector<double> &values, double &greatest) {
  greatest = std::max(greatest, std::ranges::max(values));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t before = i == 0 ? 0 : i - 1;
    const std::size_t after = std::min(i + 1, values.size() - 1);
    // A parabola rises above its best sample by less than it falls to the worse neighbour.
    const double fall = values[i] - std::min(values[before], values[after]);
    if (values[i] < std::max(values[before], values[after]) || values[i] + fall <= greatest)
      continue;
    const auto negated = [&](double share) {
      return -function(std::lerp(times[before], times[after], share));
    };
    greatest =
        std::max(greatest, -boost::math::tools::brent_find_minima(negated, 0.0, 1.0, 26).second);
  }
}

} // namespace

Extremes extremes_of(const hybrid::Trajectory &trajectory) {
  const std::vector<hybrid::PlacedLaw> &laws = trajectory.model.layout().laws;
  double greatest = trajectory.model.tip(trajectory.first_state.motion).position;
  double depth = -greatest;
  std::vector<double> peaks(laws.size(), 0.0);
  for (const hybrid::Segment &segment : trajectory.segments) {
    const std::vector<double> times = sample_times(segment);
    std::vector<double> values(times.size());
    const auto position = [&](double time) { return segment.tip(time).position; };
    std::ranges::transform(times, values.begin(), position);
    include_maximum(position, times, values, greatest);
    std::ranges::transform(values, values.begin(), std::negate());
    include_maximum([&](double time) { return -position(time); }, times, values, depth);

    for (std::size_t i = 0; i < laws.size(); ++i) {
      const hybrid::LawState &state = laws[i].law.states[segment.attachments[i].state];
      if (state.stiffness == 0.0 && state.damping == 0.0) {
        peaks[i] = std::max(peaks[i], std::abs(state.force));
        continue;
      }
      const auto size = [&](double time) { return std::abs(trajectory.force(segment, i, time)); };
      std::ranges::transform(times, values.begin(), size);
      include_maximum(size, times, values, peaks[i]);
    }
  }
  return {-depth, greatest, peaks};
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
