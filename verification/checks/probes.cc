#include "checks/probes.h"

#include <kickbeam/hybrid/simulator.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

/// A speed that carries the tip across the zone, against the spring and as a kick.
double probe_speed(const hybrid::Oscillator &oscillator, const hybrid::Beam &beam) {
  const double cantilever = 3 * beam.bending_stiffness(0.0) / std::pow(beam.length(), 3);
  const double frequency = 2 * std::numbers::pi / probe_time(oscillator, beam) *
                           std::sqrt(1 + oscillator.tip_stiffness / cantilever);
  return oscillator.zone_width * frequency + 2 * oscillator.critical_speed;
}

} // namespace

double probe_time(const hybrid::Oscillator &oscillator, const hybrid::Beam &beam) {
  // Rayleigh's quotient of the static shape, which moves 33/140 of the beam's mass.
  const double mass =
      33.0 / 140 + oscillator.tip_mass / (beam.mass_per_length(0.0) * beam.length());
  return 2 * std::numbers::pi * beam.time_scale() * std::sqrt(mass / 3);
}

std::vector<hybrid::Tip> probe_starts(const hybrid::Oscillator &oscillator,
                                      const hybrid::Beam &beam) {
  const double width = oscillator.zone_width;
  const double speed = probe_speed(oscillator, beam);
  return {{1.5 * width, 0.0},
          {-3 * width, 0.1 * speed},
          {width / 2, -0.25 * speed},
          {width / 4, -0.5 * speed},
          {0.0, speed}};
}

std::vector<hybrid::Trajectory> probe_transients(const hybrid::Model &model) {
  std::vector<hybrid::Trajectory> transients;
  for (const hybrid::Tip &start : probe_starts(model.oscillator(), model.beam()))
    transients.push_back(hybrid::simulate(model, model.start(start),
                                          2 * probe_time(model.oscillator(), model.beam())));
  return transients;
}

Eigen::VectorXd ProbeReturns::both() const {
  Eigen::VectorXd all(times.size() + velocities.size());
  all << times, velocities;
  return all;
}

ProbeReturns probe_returns(const hybrid::Model &model) {
  constexpr int most_events = 6;
  const std::vector<hybrid::Tip> starts = probe_starts(model.oscillator(), model.beam());
  const double time = probe_time(model.oscillator(), model.beam());
  const double speed = probe_speed(model.oscillator(), model.beam());

  ProbeReturns returns{Eigen::VectorXd(starts.size()), Eigen::VectorXd(starts.size())};
  for (std::size_t i = 0; i < starts.size(); ++i) {
    hybrid::Simulator simulator(model, model.start(starts[i]));
    hybrid::Event last;
    for (int count = 0; count < most_events && !(count > 1 && last.is_on_section()); ++count) {
      const std::optional<hybrid::Event> event = simulator.next_event(2 * time);
      if (!event)
        break;
      last = *event;
    }
    // An overdamped tip may reach no guard at all.
    if (last.time == 0.0)
      last = {.time = simulator.time(), .tip = model.tip(simulator.state().motion)};
    returns.times[i] = last.time / time;
    returns.velocities[i] = last.tip.velocity / speed;
  }
  return returns;
}

} // namespace kickbeam::verification
