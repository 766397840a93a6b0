#include "checks/probes.h"

#include "checks/measures.h"

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

struct ProbePlan {
  hybrid::Tip start;
  double duration;
};

/// It ends well away from an event, which another model might put on the other side.
ProbePlan plan_from(const hybrid::Model &model, const hybrid::Tip &start) {
  constexpr std::size_t enough_events = 12;
  hybrid::Simulator simulator(model, model.start(start));
  std::vector<double> times;
  const double span = 3.3 * model.slow_period();
  double end = 9 * span;
  while (times.size() < enough_events)
    if (const std::optional<hybrid::Event> event = simulator.next_event(end)) {
      times.push_back(event->time);
      end = std::min(end, event->time + span);
    } else {
      times.push_back(times.empty() ? span : end);
      break;
    }
  ProbePlan plan{start, times.back()};
  double widest = 0.0;
  for (std::size_t i = std::max<std::size_t>(times.size() * 2 / 3, 1); i < times.size(); ++i)
    if (times[i] - times[i - 1] > widest) {
      widest = times[i] - times[i - 1];
      plan.duration = times[i] - widest / 2;
    }
  return plan;
}

/// A velocity with the energy to take the laws that follow the first port twice as far as their
/// first guards. A deflection instead could begin deep within a stiff stop.
double telling_velocity(const hybrid::Model &model) {
  const hybrid::Motion unit = model.start({1.0, 0.0}).motion;
  const Eigen::VectorXd shape =
      model.system().ports(hybrid::Support::free).transpose() * unit.position;
  double deflection = 0.0;
  double energy = model.energy(unit);
  for (const hybrid::PlacedLaw &placed : model.layout().laws) {
    const hybrid::LawState &state = placed.law.states[placed.law.enter({}).state];
    const double share = std::abs(shape[static_cast<Eigen::Index>(placed.port)]);
    energy += state.stiffness * share * share / 2;
    for (const hybrid::Guard &guard : state.guards)
      if (share > 0.05)
        deflection = std::max(deflection, std::abs(guard.level / guard.position) / share);
  }
  return 2 * deflection *
         std::max(2 * std::numbers::pi / model.slow_period(),
                  std::sqrt(energy / model.energy(model.start({0.0, 1.0}).motion)));
}

const std::vector<ProbePlan> &probe_plans(Study &study) {
  return study.cached("probe plans", [&] {
    const hybrid::Model &model = study.model(study.primary());
    const hybrid::Layout &layout = model.layout();
    std::vector<ProbePlan> plans;
    if (const std::optional<hybrid::Tip> &start = study.setup().start;
        start || layout.is_forced() || !layout.constants.isZero(0.0))
      plans.push_back(plan_from(model, start.value_or(hybrid::Tip{})));
    if (layout.holds(layout.ports[0].at) && plans.empty())
      throw Skip("Nothing moves: there is no load, and the output point, which a start deflects, "
                 "is held.");
    if (const double velocity = layout.holds(layout.ports[0].at) ? 0.0 : telling_velocity(model);
        velocity > 0.0 || plans.empty())
      plans.push_back(plan_from(model, {0.0, velocity > 0.0 ? -velocity : 1.0}));
    return plans;
  });
}

Eigen::MatrixXd port_positions(const hybrid::Trajectory &record) {
  constexpr int samples = 16;
  Eigen::MatrixXd positions(record.model.layout().ports.size(), samples);
  for (int i = 0; i < samples; ++i)
    positions.col(i) = record.model.system().ports(hybrid::Support::free).transpose() *
                       record.motion(record.duration() * (i + 1) / samples).position;
  return positions;
}

} // namespace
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

std::vector<hybrid::Trajectory> probe_transients(Study &study, const hybrid::Model &model) {
  if (study.kind() == for_oscillator)
    return probe_transients(model);
  std::vector<hybrid::Trajectory> records;
  for (const auto &[start, duration] : probe_plans(study))
    records.push_back(hybrid::simulate(model, model.start(start), duration));
  return records;
}

const std::vector<hybrid::Trajectory> &probe_transients(Study &study, Solver solver) {
  return study.cached("probes " + name(solver),
                      [&] { return probe_transients(study, study.model(solver)); });
}

Eigen::VectorXd probe_values(Study &study, const hybrid::Model &model) {
  if (study.kind() == for_oscillator)
    return probe_returns(model).both();
  const std::vector<hybrid::Trajectory> records = probe_transients(study, model);
  std::vector<double> values;
  for (std::size_t i = 0; i < records.size(); ++i)
    if (const double size =
            largest_magnitude(port_positions(probe_transients(study, study.primary())[i]));
        size != 0.0) {
      const Eigen::MatrixXd scaled = port_positions(records[i]) / size;
      values.insert(values.end(), scaled.data(), scaled.data() + scaled.size());
    }
  if (values.empty())
    throw Skip("No port moves.");
  return as_vector(values);
}

} // namespace kickbeam::verification
