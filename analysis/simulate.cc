#include "model_choice.h"
#include "motion_files.h"
#include "simulate_report.h"
#include "transient_plan.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/snapshot_files.h>
#include <kickbeam/io/stress.h>
#include <kickbeam/io/trajectory_csv.h>
#include <kickbeam/io/vtk.h>
#include <kickbeam/rom/comparison.h>
#include <kickbeam/verification/portraits.h>

#include <fmt/core.h>

namespace kickbeam::analysis {
namespace {

rom::Sampling sampling_of(const SimulateOptions &options, const hybrid::Model &model) {
  const rom::Sampling defaults;
  return {.points = static_cast<int>(options.points.value_or(defaults.points)),
          .rate = options.rate ? *options.rate * rom::sampling_unit(model) : defaults.rate};
}

bool keeps_motion(const SimulateOptions &options) {
  return options.keeps_trajectory || options.vtk || options.snapshots;
}

/// What is too large to be written is refused before it is computed, if its length is known.
void require_room(Context &context, const SimulateOptions &options) {
  const hybrid::Model &model = context.model();
  const double periods =
      model.layout().is_forced() ? static_cast<double>(options.returns.value_or(1)) : 0.0;
  const double duration = options.duration.value_or(periods * model.slow_period());
  if (options.vtk)
    io::require_animation_fits(model, duration, context.geometry().get());
  if (options.snapshots)
    rom::count_samples(model, duration, sampling_of(options, model));
  if (const double longest = dynamics::max_recorded_returns * model.slow_period();
      keeps_motion(options) && options.duration > longest)
    throw InputError(fmt::format("--duration is {}, and the limit is {:.5g}, or {} periods, for a "
                                 "motion that is kept whole, as for --vtk",
                                 duration, longest, dynamics::max_recorded_returns));
}

Simulation find_steady(Context &context, const SimulateOptions &given) {
  const hybrid::Model &model = context.model();
  const dynamics::SettleOptions options{
      .start = context.problem().start, .transient = given.transient, .returns = given.returns};
  if (!given.start)
    return report_steady_state(context, dynamics::settle(model, options), options, std::nullopt);
  const hybrid::State state = state_in(model, *given.start);
  dynamics::SteadyState steady = dynamics::settle(model, state, options);
  steady.origin = fmt::format("continued from the state at t = {:.10g}", given.start->time);
  return report_steady_state(context, steady, options, state);
}

Simulation record_steady(Context &context, const SimulateOptions &options) {
  Simulation run = find_steady(context, options);
  const auto record = shared(run.trajectory);
  const auto play = [record](const dynamics::Witnesses &witnesses) {
    if (witnesses.listeners.empty())
      return;
    dynamics::Meter meter(record->model, record->first_state, false, witnesses.listeners);
    replay(*record, meter);
    for (hybrid::Observer *const observer : witnesses.observers)
      replay(*record, *observer);
  };
  const auto files = std::make_shared<MotionFiles>(record->model, io::Span{0.0, record->duration()},
                                                   options, false);
  files->record(context, play);
  files->list(context, play,
              [record] { return verification::motion_figure(*record).panels.back(); });
  return run;
}

/// None if a transient begins with a whole state.
std::optional<hybrid::PointMotion> first_deflection(Context &context,
                                                    const SimulateOptions &options) {
  const std::optional<hybrid::PointMotion> &start = context.problem().start;
  if (options.start || !options.duration || (!start && dynamics::is_kicked_alone(context.model())))
    return std::nullopt;
  return start.value_or(hybrid::PointMotion{});
}

Simulation record_transient(Context &context, const SimulateOptions &options) {
  const hybrid::Model &model = context.model();
  const std::optional<hybrid::PointMotion> start = first_deflection(context, options);
  hybrid::State state;
  std::string origin;
  if (options.start) {
    state = state_in(model, *options.start);
    origin = fmt::format("continued from the state at t = {:.10g}, whose own error is left out",
                         options.start->time);
  } else if (start) {
    state = model.start(*start);
    origin = fmt::format("from the start ({}, {})", start->position, start->velocity);
  } else {
    const dynamics::SteadyState steady = dynamics::settle(model, {.returns = 1});
    state = steady.trajectory.first_state;
    origin = "no start was given, so from the motion found: " + steady.origin;
  }
  const io::Span span{options.start ? options.start->time : 0.0, options.duration.value()};
  state.time = span.start_time;
  const char *const moved = model.layout().has_rigid_laws && !options.start &&
                                    hybrid::Simulator(model, state).has_moved_start()
                                ? ", moved onto the rigid stops that it lies beyond"
                                : "";
  context.print("start", (start ? start_in_words(*start) : origin) + moved);
  origin += moved;

  hybrid::Recorder recorder(model, state);
  std::optional<dynamics::Transient> transient;
  const auto files = std::make_shared<MotionFiles>(model, span, options, true);
  files->record(context, [&](dynamics::Witnesses witnesses) {
    if (keeps_motion(options))
      witnesses.observers.push_back(&recorder);
    witnesses.progress = context.progress("simulate");
    transient = dynamics::run_transient(model, state, span.duration, witnesses);
  });
  Simulation run{{}, std::move(recorder.record), span.start_time};
  run.trajectory.first_state = transient.value().first_state;
  run.trajectory.last_state = transient.value().last_state;
  run.trajectory.end_time = span.duration;
  report_transient(context, run, transient.value(), start, origin);
  files->list(context,
              [model, state, span](const dynamics::Witnesses &witnesses) {
                dynamics::run_transient(model, state, span.duration, witnesses);
              },
              {});
  return run;
}

/// A run of the default length may have ended too soon.
void warn_of_late_peaks(Context &context, const Simulation &run) {
  const hybrid::Trajectory &record = run.trajectory;
  const double late = record.duration() - record.model.system().statics().natural_period;
  for (const dynamics::ProbeReading &probe : run.readings.probes)
    if (probe.time_of_peak > late)
      return context.warn(
          fmt::format("the peak of {} comes at the very end, and may not be its last. "
                      "Give a longer --duration",
                      probe.name));
}

/// The full model's motion, against which a reduced model's error is drawn. Cycles are compared
/// once both have settled; any other motion from the same @p start or state.
hybrid::Trajectory full_model_motion(Context &context, const Simulation &reduced,
                                     const std::optional<hybrid::PointMotion> &start) {
  const ChosenModel full = build_model({}, context.problem());
  context.print("errors against", full.description);
  context.warn(full.warnings(context.problem()));
  const hybrid::Trajectory &record = reduced.trajectory;
  hybrid::State state =
      start ? full.model.start(*start) : full.model.nearest_state(record.model, record.first_state);
  state.time = record.first_state.time;
  if (reduced.attractor && reduced.attractor->period > 0)
    if (const auto steady = dynamics::settle(full.model, state); steady.period > 0)
      return rom::aligned(steady.trajectory, record.model.output_motion(record.first_state.motion),
                          record.duration());
  return hybrid::simulate(full.model, state, record.duration());
}

void list_motion(Context &context, const Simulation &run, const SimulateOptions &options) {
  const hybrid::Trajectory &record = run.trajectory;
  const double start_time = run.start_time;
  if (options.vtk) {
    std::optional<hybrid::Trajectory> reference;
    if (context.discretisation().reduced)
      reference = full_model_motion(context, run, first_deflection(context, options));
    io::write_animation(context.output(), record, reference ? &*reference : nullptr,
                        context.progress("frames"), context.geometry().get());
  }
  if (options.snapshots) {
    rom::Snapshots samples = rom::sample(record, sampling_of(options, record.model));
    samples.times.array() += start_time;
    context.add_files([all = shared(std::move(samples))](io::OutputFolder &folder) {
      io::write_snapshots(folder, *all);
    });
  }
  context.add_files([state = run.state](io::OutputFolder &folder) {
    folder.write("state.json", [&state](std::ostream &stream) { stream << to_json(state); });
  });
}

} // namespace

Simulation simulate(Context &context, const SimulateOptions &given) {
  SimulateOptions options = given;
  if (options.duration && (options.transient || options.returns))
    throw InputError(
        "--duration records from the start, and cannot be used with --transient or --returns");
  if (!options.snapshots && (options.points || (options.rate && context.problem().probes.empty())))
    throw InputError("--points and --rate need --snapshots. The rate is also that of a [[probe]], "
                     "if the case has one");
  // Below it the oscillators do not swing, and above it they ring far beyond any run.
  if (options.q && !(*options.q >= 1.0 && *options.q <= 1e4))
    throw InputError(fmt::format("--q must lie between 1 and 10000, but is {}", *options.q));
  if (options.points && context.problem().matrices)
    throw InputError("--points is for a beam. Matrices are sampled at all their rows");
  if (options.vtk)
    context.require_folder("--vtk");
  context.output();
  if (options.vtk && context.geometry() == nullptr && context.problem().matrix_files)
    context.warn("the case has no matrices.geometry, so its rows are drawn in a line");
  if (options.vtk && context.geometry() != nullptr)
    if (const std::string reason = io::why_no_stress(*context.geometry()); !reason.empty())
      context.print("no stress is drawn", reason);
  if (options.transient || options.returns)
    context.model().layout().require_steady_loads(
        "--duration in the place of --transient and --returns");
  options.duration =
      transient_duration(context, given.duration, given.start ? given.start->time : 0.0);
  const auto is_acceleration = [](const Entry &probe) {
    return hybrid::quantity_of(probe) == "acceleration";
  };
  if (options.q &&
      (!options.duration || std::ranges::none_of(context.problem().probes, is_acceleration)))
    context.warn(
        "--q has no effect: a shock spectrum needs a transient, and a probe of an acceleration");
  require_room(context, options);
  Simulation run =
      options.duration ? record_transient(context, options) : record_steady(context, options);
  if (options.duration && !given.duration)
    warn_of_late_peaks(context, run);
  const hybrid::Trajectory &record = run.trajectory;
  run.state = state_of(record.model, record.last_state, run.start_time + record.duration());
  list_motion(context, run, options);
  return run;
}

} // namespace kickbeam::analysis
