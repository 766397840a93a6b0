#include <kickbeam/hybrid/flow.h>

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid {

Extremum Arc::peak_between(const Guard &signal, double from, double to) const {
  const auto [share, negated] = boost::math::tools::brent_find_minima(
      [&](double trial) { return -signal.gap(port(signal.port, std::lerp(from, to, trial))); }, 0.0,
      1.0, 26);
  return {std::lerp(from, to, share), -negated};
}

Extremum Arc::greatest(const Guard &signal, double known) const {
  // Over a panel, a term turns by at most three radians.
  constexpr int steps = 6;
  const std::vector<double> panels = fine_breaks();
  std::vector<Extremum> samples{{0.0, signal.gap(port(signal.port, 0.0))}};
  for (std::size_t i = 1; i < panels.size(); ++i)
    for (int k = 1; k <= steps; ++k) {
      const double time = std::lerp(panels[i - 1], panels[i], 1.0 * k / steps);
      samples.push_back({time, signal.gap(port(signal.port, time))});
    }
  Extremum best = std::ranges::max(samples, {}, &Extremum::value);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Extremum &before = samples[i == 0 ? 0 : i - 1];
    const Extremum &after = samples[std::min(i + 1, samples.size() - 1)];
    const auto [worse, better] = std::minmax(before.value, after.value);
    // A parabola rises above its best sample by less than it falls to the worse neighbour.
    if (samples[i].value >= better && 2 * samples[i].value - worse > std::max(best.value, known))
      best = std::ranges::max(best, peak_between(signal, before.time, after.time), {},
                              &Extremum::value);
  }
  return best;
}

} // namespace kickbeam::hybrid
