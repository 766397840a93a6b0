#include "checks/trials.h"

#include "checks/measures.h"
#include "checks/plain_loads.h"
#include "ritz.h"

#include <kickbeam/dynamics/transient.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <numbers>
#include <set>
#include <utility>

namespace kickbeam::verification {
namespace {

struct TrialPlan {
  hybrid::PointMotion start;
  double duration;
  /// On the clock of the signals.
  double begin = 0.0;
};

/// It ends well away from an event, which another model might put on the other side. Until it has
/// had its events, it goes on for the time that its signals @p need.
TrialPlan plan_from(const hybrid::Model &model, const hybrid::PointMotion &start, double begin,
                    double need = 0.0) {
  constexpr std::size_t enough_events = 12;
  hybrid::Simulator simulator(model, trial_state(model, start, begin));
  std::vector<double> times;
  // No whole number of periods, and the first event may take as long as a resonance to build up.
  const double span = need > 0.0 ? need : 3.3 * model.slow_period();
  double end = need > 0.0 ? need : 9 * span;
  while (times.size() < enough_events)
    if (const std::optional<hybrid::Event> event = simulator.next_event(end)) {
      times.push_back(event->time);
      end = std::min(end, event->time + span);
    } else {
      times.push_back(times.empty() ? span : end);
      break;
    }
  TrialPlan plan{start, times.back(), begin};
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
      if (share > least_share && guard.output >= 0)
        deflection = std::max(deflection, std::sqrt(std::abs(guard.level)) / share);
      else if (share > least_share && guard.position != 0.0)
        deflection = std::max(deflection, std::abs(guard.level / guard.position) / share);
      else if (share > least_share && model.energy(unit) > 0.0)
        deflection = std::max(deflection, std::abs(guard.level) * share / model.energy(unit));
  }
  return 2 * deflection *
         std::max(2 * std::numbers::pi / model.slow_period(),
                  std::sqrt(energy / model.energy(model.start({0.0, 1.0}).motion)));
}

const std::vector<TrialPlan> &trial_plans(Study &study) {
  return study.cached("trial plans", [&] {
    std::vector<TrialPlan> plans;
    if (study.is(for_oscillator)) {
      for (const hybrid::PointMotion &start : trial_starts(study.oscillator(), study.beam()))
        plans.push_back({start, 2 * trial_time(study.oscillator(), study.beam())});
      return plans;
    }
    const hybrid::Model &model = study.model(study.primary());
    const hybrid::Layout &layout = model.layout();
    if (const std::optional<hybrid::PointMotion> &start = study.setup().start;
        start || layout.is_forced() || !layout.loads.empty())
      trial_beginnings(study, model, [&](double begin) {
        const double need = layout.has_waveforms() ? telling_duration(model, begin) : 0.0;
        const hybrid::PointMotion own = start && plans.empty() ? *start : hybrid::PointMotion{};
        return plans.emplace_back(plan_from(model, own, begin, need)).duration;
      });
    if (layout.holds(layout.ports[0].at) && plans.empty())
      throw Skip("Nothing moves: there is no load, and the output point, which a start deflects, "
                 "is held.");
    if (const double velocity = layout.holds(layout.ports[0].at) ? 0.0 : telling_velocity(model);
        velocity > 0.0 || plans.empty())
      plans.push_back(plan_from(model, {0.0, velocity > 0.0 ? -velocity : 1.0},
                                plans.empty() ? 0.0 : plans.front().begin));
    return plans;
  });
}

/// A beam under a base or a load per length may have no port that moves. Two points then stand in.
Eigen::MatrixXd port_positions(const hybrid::Trajectory &record) {
  constexpr int samples = 16;
  const hybrid::Layout &layout = record.model.layout();
  const bool needs_points = std::ranges::any_of(layout.description.attachments, is_general_load) &&
                            std::ranges::all_of(layout.ports, [&](const hybrid::Port &port) {
                              return layout.holds(port.at) && !port.against;
                            });
  const Eigen::MatrixXd rows =
      needs_points ? record.model.basis().shapes(hybrid::far_end(layout.description) *
                                                 Eigen::Vector2d(0.29, 0.61))
                   : Eigen::MatrixXd(record.model.system().ports().transpose());
  Eigen::MatrixXd positions(rows.rows(), samples);
  for (int i = 0; i < samples; ++i)
    positions.col(i) = rows * record.motion(record.duration() * (i + 1) / samples).position;
  return positions;
}

/// The @p first transient for as long as its signals need. Models need not stay together in it.
hybrid::Trajectory prolonged(const hybrid::Trajectory &first) {
  constexpr long most_events = 200;
  const double end = telling_duration(first.model, first.first_state.time.value_or(0.0));
  hybrid::Simulator simulator(first.model, first.first_state);
  while (simulator.events() < most_events && simulator.next_event(end))
    continue;
  return hybrid::simulate(first.model, first.first_state, simulator.time());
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

Case without_switches(const hybrid::Model &model) {
  Case linear = model.description();
  for (Attachment &given : linear.attachments)
    for (const char *key : {"quadratic", "cubic"})
      if (given.kind == "spring")
        given.values.erase(key);
  std::erase_if(linear.attachments, [](const Attachment &given) {
    return hybrid::kind_named(given.kind).act(given).law.has_value();
  });
  linear.output = model.layout().ports[model.layout().output].at;
  if (const std::optional<hybrid::Oscillator> oscillator = std::exchange(linear.oscillator, {})) {
    if (oscillator->tip_mass > 0.0)
      linear.attachments.push_back(PointMass{hybrid::far_end(linear), oscillator->tip_mass});
    linear.damping.stiffness_proportional += oscillator->material_damping;
    linear.damping.mass_proportional +=
        oscillator->viscous_damping / model.beam().mass_per_length(0.0);
  }
  return linear;
}

double telling_duration(const hybrid::Model &model, double time) {
  // The implicit flow keeps its phase for about so many periods.
  constexpr double most_periods = 64;
  // Samples of a record, or halves of a radian of a sine.
  constexpr int most_pieces = 4096;
  const double period = model.system().statics().natural_period;
  double end = time + std::min(dynamics::default_duration(model, time)
                                   .value_or(3.3 * std::max(period, model.slow_period())),
                               most_periods * period);
  for (const hybrid::TimeLaw &law : model.layout().time_laws) {
    double reached = time;
    for (int piece = 0; law.waveform && piece < most_pieces && reached < end; ++piece)
      reached = law.waveform->piece_after(reached).end();
    end = law.waveform ? std::min(end, reached) : end;
  }
  return end - time;
}

hybrid::State trial_state(const hybrid::Model &model, const hybrid::PointMotion &start,
                          double time) {
  hybrid::State state = model.start(start);
  if (model.layout().has_waveforms()) {
    state.time = time;
    state.forcing_phase =
        std::fmod(time * model.description().forcing.frequency / (2 * std::numbers::pi), 1.0);
  }
  return state;
}

std::vector<double> trial_beginnings(const Study &study, const hybrid::Model &model,
                                     const std::function<double(double)> &duration) {
  constexpr std::size_t most_trials = 4;
  const hybrid::Layout &layout = model.layout();
  std::set<double> onsets;
  if (study.setup().start || layout.has_constant_load() || layout.time_laws.empty())
    onsets.insert(0.0);
  for (const hybrid::TimeLaw &law : layout.time_laws)
    onsets.insert(law.waveform ? law.waveform->onset : 0.0);
  // A trial begins a little early, to show that nothing acts before its delay.
  const double lead =
      std::min(model.system().statics().natural_period, layout.time_scale_of_signals()) / 7;
  std::vector<double> beginnings;
  double covered = -1.0;
  for (const double onset : onsets)
    if (onset > covered && beginnings.size() < most_trials) {
      const double begin = beginnings.emplace_back(std::max(onset - lead, 0.0));
      // A signal that begins in the second half of a trial has had little effect by its end.
      covered = begin + duration(begin) / 2;
    }
  return beginnings;
}

std::vector<hybrid::Trajectory> transients_of(Study &study, const hybrid::Model &model) {
  std::vector<hybrid::Trajectory> records;
  for (const auto &[start, duration, begin] : trial_plans(study))
    records.push_back(hybrid::simulate(model, trial_state(model, start, begin), duration));
  return records;
}

const std::vector<hybrid::Trajectory> &trial_transients(Study &study, Solver solver) {
  return study.cached("trials " + name(solver),
                      [&] { return transients_of(study, study.model(solver)); });
}

Eigen::VectorXd trial_values(Study &study, const hybrid::Model &model) {
  if (study.is(for_oscillator))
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
    throw Skip("No point with a stop, friction or load moves.");
  return as_vector(values);
}

std::vector<hybrid::Trajectory> trial_motions(Study &study, Solver solver, int returns) {
  std::vector<hybrid::Trajectory> records = trial_transients(study, solver);
  if (!study.model(solver).layout().has_steady_loads() && !records.front().events.empty())
    records.push_back(
        study.cached("prolonged " + name(solver), [&] { return prolonged(records.front()); }));
  try {
    if (const auto &steady = study.steady_state(solver); steady.regime != dynamics::Regime::rest)
      records.push_back(dynamics::record_returns(study.model(solver), steady.state, returns));
  } catch (const Skip &) {
    // The transients must do.
  }
  return records;
}

models::Discretisation few_shapes(Study &study) {
  const int modes = study.is(for_oscillator) ? 12 : 4;
  if (study.description().matrices)
    return {sparse::Options{.modes = modes}};
  if (study.beam().is_uniform())
    return {modal::Options{std::min(study.modal_options().modes, modes), study.beam()}};
  if (study.counterpart() == Solver::ritz)
    return ritz_discretisation(study.description(), 16, 8);
  return {.reduced = study.reduction(Solver::closure_rom).reduced};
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
