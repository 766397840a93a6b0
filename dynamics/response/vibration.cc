#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/response.h>
#include <kickbeam/general/quadrature.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {

Vibration vibration_of(const hybrid::Model &model, const hybrid::State &state, int periods) {
  const hybrid::Trajectory record = hybrid::simulate(model, state, periods * model.slow_period());
  double integral = 0.0;
  for (const hybrid::Segment &segment : record.segments) {
    const Quadrature rule = gauss_rule(segment.breaks(), 8);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i)
      integral += rule.weights[i] * std::pow(segment.output_motion(rule.points[i]).position, 2);
  }
  // Round-off may hold a slider that is slipping at the start for an instant.
  constexpr double instant = 1e-7;
  const auto events = std::ranges::count_if(record.events, [&](const hybrid::Event &event) {
    return event.kind != hybrid::EventKind::slip || event.time > instant * model.slow_period();
  });
  Extremes extremes = extremes_of(record);
  return {.amplitude = (extremes.greatest - extremes.least) / 2,
          .rms = std::sqrt(integral / record.duration()),
          .least = extremes.least,
          .greatest = extremes.greatest,
          .peak_forces = std::move(extremes.peak_forces),
          .events_per_period = static_cast<double>(events) / periods};
}

} // namespace kickbeam::dynamics
