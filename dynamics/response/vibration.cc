#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/meter.h>
#include <kickbeam/dynamics/vibration.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/layout.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace kickbeam::dynamics {

Vibration vibration_of(const hybrid::Model &model, const hybrid::State &state, int periods) {
  return vibration_of(hybrid::simulate(model, state, periods * model.slow_period()), periods);
}

Vibration vibration_of(const hybrid::Trajectory &record, int returns) {
  const hybrid::Model &model = record.model;
  double integral = 0.0;
  std::complex<double> fundamental;
  for (const hybrid::Segment &segment : record.segments) {
    const Quadrature rule = gauss_rule(segment.breaks(), 8);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i) {
      const double position = segment.output_motion(rule.points[i]).position;
      const double angle = segment.angle + model.description().forcing.frequency * rule.points[i];
      integral += rule.weights[i] * position * position;
      fundamental += rule.weights[i] * position * std::complex(std::sin(angle), std::cos(angle));
    }
  }
  // Round-off may hold a slider that is slipping at the start for an instant.
  constexpr double instant = 1e-7;
  const auto events = std::ranges::count_if(record.events, [&](const hybrid::Event &event) {
    return event.kind != hybrid::EventKind::slip || event.time > instant * model.slow_period();
  });
  std::vector<ProbeReading> probes;
  if (!model.description().probes.empty()) {
    Meter meter(model, record.first_state, false);
    replay(record, meter);
    probes = meter.readings().probes;
  }
  Extremes extremes = extremes_of(record);
  return {.amplitude = (extremes.greatest - extremes.least) / 2,
          .rms = std::sqrt(integral / record.duration()),
          .least = extremes.least,
          .greatest = extremes.greatest,
          .peak_forces = std::move(extremes.peak_forces),
          .events_per_period = static_cast<double>(events) / returns,
          .phase = std::arg(fundamental) * 180 / std::numbers::pi,
          .probes = std::move(probes)};
}

} // namespace kickbeam::dynamics
