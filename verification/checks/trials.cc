#include "checks/trials.h"

#include "checks/measures.h"

#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

struct TrialPlan {
  hybrid::PointMotion start;
  double duration;
};

/// It ends well away from an event, which another model might put on the other side.
TrialPlan plan_from(const hybrid::Model &model, const hybrid::PointMotion &start) {
  constexpr std::size_t enough_events = 12;
  hybrid::Simulator simulator(model, model.start(start));
  std::vector<double> times;
  // No whole number of periods, and the first event may take as long as a resonance to build up.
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
  TrialPlan plan{start, times.back()};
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
  const Eigen::VectorXd shape = model.system().ports_of(unit).transpose() * unit.position;
  // A law that moves by less would need a violent start.
  constexpr double least_share = 0.05;
  double deflection = 0.0;
  double energy = model.energy(unit);
  for (const hybrid::PlacedLaw &placed : model.layout().laws) {
    const hybrid::LawState &state = placed.law.states[placed.law.enter({}).state];
    const double share = std::abs(shape[static_cast<Eigen::Index>(placed.port)]);
    energy += state.stiffness * share * share / 2;
    for (const hybrid::Guard &guard : state.guards)
      if (share > least_share)
        deflection = std::max(deflection, std::abs(guard.level / guard.position) / share);
  }
  return 2 * deflection *
         std::max(2 * std::numbers::pi / model.slow_period(),
                  std::sqrt(energy / model.energy(model.start({0.0, 1.0}).motion)));
}

const std::vector<TrialPlan> &trial_plans(Study &study) {
  return study.cached("trial plans", [&] {
    std::vector<TrialPlan> plans;
    if (study.kind() == for_oscillator) {
      for (const hybrid::PointMotion &start : trial_starts(study.oscillator(), study.beam()))
        plans.push_back({start, 2 * trial_time(study.oscillator(), study.beam())});
      return plans;
    }
    const hybrid::Model &model = study.model(study.primary());
    const hybrid::Layout &layout = model.layout();
    if (const std::optional<hybrid::PointMotion> &start = study.setup().start;
        start || layout.is_forced() || !layout.loads.empty())
      plans.push_back(plan_from(model, start.value_or(hybrid::PointMotion{})));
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
    positions.col(i) = record.model.system().ports().transpose() *
                       record.motion(record.duration() * (i + 1) / samples).position;
  return positions;
}

std::vector<hybrid::Trajectory> transients_of(Study &study, const hybrid::Model &model) {
  std::vector<hybrid::Trajectory> records;
  for (const auto &[start, duration] : trial_plans(study))
    records.push_back(hybrid::simulate(model, model.start(start), duration));
  return records;
}

/// A speed that carries the tip across the zone, against the spring and as a kick.
double trial_speed(const hybrid::Oscillator &oscillator, const hybrid::Beam &beam) {
  const double cantilever = 3 * beam.bending_stiffness(0.0) / std::pow(beam.length(), 3);
  const double frequency = 2 * std::numbers::pi / trial_time(oscillator, beam) *
                           std::sqrt(1 + oscillator.tip_stiffness / cantilever);
  return oscillator.zone_width * frequency + 2 * oscillator.critical_speed;
}

} // namespace

double trial_time(const hybrid::Oscillator &oscillator, const hybrid::Beam &beam) {
  // Rayleigh's quotient of the static shape, which moves 33/140 of the beam's mass.
  const double mass =
      33.0 / 140 + oscillator.tip_mass / (beam.mass_per_length(0.0) * beam.length());
  return 2 * std::numbers::pi * beam.time_scale() * std::sqrt(mass / 3);
}

std::vector<hybrid::PointMotion> trial_starts(const hybrid::Oscillator &oscillator,
                                              const hybrid::Beam &beam) {
  const double width = oscillator.zone_width;
  const double speed = trial_speed(oscillator, beam);
  return {{1.5 * width, 0.0},
          {-3 * width, 0.1 * speed},
          {width / 2, -0.25 * speed},
          {width / 4, -0.5 * speed},
          {0.0, speed}};
}

Eigen::Matrix2Xd trial_returns(const hybrid::Model &model) {
  constexpr int most_events = 6;
  const std::vector<hybrid::PointMotion> starts = trial_starts(model.oscillator(), model.beam());
  const double time = trial_time(model.oscillator(), model.beam());
  const double speed = trial_speed(model.oscillator(), model.beam());

  Eigen::Matrix2Xd returns(2, starts.size());
  for (Eigen::Index i = 0; i < returns.cols(); ++i) {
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
      last = {.time = simulator.time(), .tip = model.output_motion(simulator.state().motion)};
    returns.col(i) << last.time / time, last.tip.velocity / speed;
  }
  return returns;
}

const std::vector<hybrid::Trajectory> &trial_transients(Study &study, Solver solver) {
  return study.cached("trials " + name(solver),
                      [&] { return transients_of(study, study.model(solver)); });
}

Eigen::VectorXd trial_values(Study &study, const hybrid::Model &model) {
  if (study.kind() == for_oscillator)
    return trial_returns(model).reshaped();
  const std::vector<hybrid::Trajectory> records = transients_of(study, model);
  std::vector<double> values;
  for (std::size_t i = 0; i < records.size(); ++i)
    if (const double size =
            largest_magnitude(port_positions(trial_transients(study, study.primary())[i]));
        size != 0.0) {
      const Eigen::MatrixXd scaled = port_positions(records[i]) / size;
      values.insert(values.end(), scaled.data(), scaled.data() + scaled.size());
    }
  if (values.empty())
    throw Skip("No port moves.");
  return as_vector(values);
}

std::vector<hybrid::Trajectory> trial_motions(Study &study, Solver solver, int returns) {
  std::vector<hybrid::Trajectory> records = trial_transients(study, solver);
  try {
    if (const auto &steady = study.steady_state(solver); steady.regime != dynamics::Regime::rest)
      records.push_back(dynamics::record_returns(study.model(solver), steady.state, returns));
  } catch (const Skip &) {
    // The transients must do.
  }
  return records;
}

void advance_to_section(hybrid::Simulator &simulator) {
  for (std::optional<hybrid::Crossing> crossing; !crossing || crossing->is_mirror;)
    if (crossing = simulator.next_crossing(); !crossing)
      throw Skip("The motion, or one beside it, comes to rest after all.");
}

Measurement worst_over(const std::vector<hybrid::Trajectory> &records,
                       const std::function<double(const hybrid::Trajectory &)> &measure) {
  Measurement result{.value = 0.0};
  std::size_t events = 0;
  std::size_t motions = 0;
  for (const hybrid::Trajectory &record : records)
    try {
      result.value = worse(result.value, measure(record));
      events += record.events.size();
      ++motions;
    } catch (const Skip &) {
      if (motions == 0 && &record == &records.back())
        throw;
    }
  result.detail = fmt::format("{} events in {} of {} motions.", events, motions, records.size());
  return result;
}

} // namespace kickbeam::verification
