#include "model_choice.h"
#include "simulate_report.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/snapshot_files.h>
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
      options.duration > longest)
    throw InputError(fmt::format("--duration is {}, and the limit is {} slow periods, here {:.5g}. "
                                 "To see a later motion, use --transient and --returns",
                                 duration, dynamics::max_recorded_returns, longest));
}

Simulation record_steady(Context &context, const SimulateOptions &given) {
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

/// None if a transient begins with a whole state.
std::optional<hybrid::PointMotion> first_deflection(Context &context,
                                                    const SimulateOptions &options) {
  const std::optional<hybrid::PointMotion> &start = context.problem().start;
  if (options.start || !options.duration || (!start && dynamics::is_self_excited(context.model())))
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
  Simulation run{{},
                 hybrid::simulate(model, state, options.duration.value()),
                 options.start ? options.start->time : 0.0};
  report_transient(context, run, start, origin);
  return run;
}

/// The full model's motion, against which a reduced model's error is drawn. Cycles are compared
/// once both have settled; any other motion from the same @p start or state.
hybrid::Trajectory full_model_motion(Context &context, const Simulation &reduced,
                                     const std::optional<hybrid::PointMotion> &start) {
  const ChosenModel full = build_model({}, context.problem());
  context.print("errors against", full.description);
  context.warn(full.warnings(context.problem()));
  const hybrid::Trajectory &record = reduced.trajectory;
  const hybrid::State state =
      start ? full.model.start(*start) : full.model.nearest_state(record.model, record.first_state);
  if (reduced.attractor && reduced.attractor->period > 0)
    if (const auto steady = dynamics::settle(full.model, state); steady.period > 0)
      return rom::aligned(steady.trajectory, record.model.output_motion(record.first_state.motion),
                          record.duration());
  return hybrid::simulate(full.model, state, record.duration());
}

void list_motion(Context &context, const Simulation &run, const SimulateOptions &options) {
  const auto record = shared(run.trajectory);
  const double start_time = run.start_time;
  context.add_figure("", [record] { return verification::motion_figure(*record); });
  if (options.vtk) {
    std::optional<hybrid::Trajectory> reference;
    if (context.discretisation().reduced)
      reference = full_model_motion(context, run, first_deflection(context, options));
    io::write_animation(context.output(), *record, reference ? &*reference : nullptr,
                        context.progress("frames"), context.geometry().get());
  }
  if (options.snapshots) {
    rom::Snapshots samples = rom::sample(*record, sampling_of(options, record->model));
    samples.times.array() += start_time;
    context.add_files([all = shared(std::move(samples))](io::OutputFolder &folder) {
      io::write_snapshots(folder, *all);
    });
  }
  context.add_table("tip.csv",
                    [=](io::TableWriter &table) { io::write_tip_csv(table, *record, start_time); });
  context.add_table("events.csv", [=](io::TableWriter &table) {
    io::write_events_csv(table, *record, start_time);
  });
  context.add_files([state = run.state](io::OutputFolder &folder) {
    folder.write("state.json", [&state](std::ostream &stream) { stream << to_json(state); });
  });
}

} // namespace

Simulation simulate(Context &context, const SimulateOptions &options) {
  if (options.duration && (options.transient || options.returns))
    throw InputError(
        "--duration records from the start, and cannot be used with --transient or --returns");
  if ((options.points || options.rate) && !options.snapshots)
    throw InputError("--points and --rate need --snapshots");
  if (options.points && context.problem().matrices)
    throw InputError("--points is for a beam. Matrices are sampled at all their rows");
  if (options.vtk)
    context.require_folder("--vtk");
  context.output();
  if (options.vtk && context.geometry() == nullptr && context.problem().matrix_files)
    context.warn("the case has no matrices.geometry, so its rows are drawn in a line");
  require_room(context, options);
  Simulation run =
      options.duration ? record_transient(context, options) : record_steady(context, options);
  const hybrid::Trajectory &record = run.trajectory;
  run.state = state_of(record.model, record.last_state, run.start_time + record.duration());
  list_motion(context, run, options);
  return run;
}

} // namespace kickbeam::analysis
