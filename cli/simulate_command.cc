#include "command.h"
#include "context.h"
#include "simulate_report.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/snapshot_files.h>
#include <kickbeam/io/trajectory_csv.h>
#include <kickbeam/io/vtk.h>
#include <kickbeam/rom/comparison.h>
#include <kickbeam/verification/portraits.h>

#include <fmt/core.h>

namespace kickbeam::cli {
namespace {

/// The motion that `simulate` writes out.
struct Recording {
  hybrid::Trajectory trajectory;
  bool is_periodic = false;
  /// The start, if the record begins with it.
  std::optional<hybrid::Tip> start{};
};

/// The full model's motion, against which a reduced model's error is drawn. Cycles are compared
/// once both have settled; any other motion from the same state.
hybrid::Trajectory full_model_motion(Context &context, const Recording &reduced) {
  const io::CaseFile &problem = context.problem();
  const ChosenModel full = build_model(choose_model({}, problem), {}, problem);
  context.print("errors against", full.description);
  context.warn(full.warnings);
  const hybrid::Trajectory &record = reduced.trajectory;
  const hybrid::State state = reduced.start
                                  ? full.model.start(*reduced.start)
                                  : full.model.nearest_state(record.model, record.first_state);
  if (reduced.is_periodic)
    if (const auto steady = dynamics::settle(full.model, state); steady.period > 0)
      return rom::aligned(steady.trajectory, record.model.tip(record.first_state.motion),
                          record.duration());
  return hybrid::simulate(full.model, state, record.duration());
}

class SimulateCommand final : public Command {
public:
  Help help() const override {
    return {"simulate",
            "The steady motion and its regime, or a transient",
            {"kickbeam simulate --set kick=12.66 --vtk",
             "kickbeam simulate --set start.position=0.1 --set start.velocity=-1 --duration 5",
             "kickbeam simulate examples/loose_tube.toml --set support.gap=1e-4"}};
  }

  std::vector<Option> options() override {
    return {integer_option("--transient", "N", "Discard exactly N returns; default: until settled",
                           transient_, 0, max_discarded_returns),
            integer_option("--returns", "N",
                           "Record N returns; default: one cycle, or 16 if aperiodic", returns_, 1,
                           dynamics::max_recorded_returns),
            positive_option("--duration", "T",
                            "Instead, record the transient from the start until T", duration_),
            flag_option("--vtk", "Write the animation beam.pvd for ParaView", vtk_),
            flag_option("--snapshots", "Write displacement.csv, velocity.csv and force.csv",
                        snapshots_),
            integer_option("--points", "N", "Positions per snapshot; default 100", points_, 2,
                           rom::max_snapshot_positions),
            positive_option(
                "--rate", "R",
                "Snapshots per unit time; default 1000 per L² √(ρA/EI), or per period of matrices",
                rate_)};
  }

  int run(Context &context) override {
    if (duration_ && (transient_ || returns_))
      throw InputError("--duration records from the start, and cannot be used with --transient or "
                       "--returns");
    if ((points_ || rate_) && !snapshots_)
      throw InputError("--points and --rate need --snapshots");
    if (points_ && context.problem().matrices)
      throw InputError("--points is for a beam. Matrices are sampled at all their rows");
    io::OutputFolder &folder = context.output();
    if (vtk_ && context.geometry() == nullptr && context.problem().matrix_files)
      context.warn("the case has no matrices.geometry, so its rows are drawn in a line");
    require_room(context);
    const Recording recording = duration_ ? record_transient(context) : record_steady(context);
    const hybrid::Trajectory &trajectory = recording.trajectory;

    context.illustrate([&] { return verification::motion_figure(trajectory); });
    if (vtk_)
      write_vtk(context, recording);
    if (snapshots_)
      io::write_snapshots(folder, rom::sample(trajectory, sampling(trajectory.model)));
    folder.write("tip.csv", [&](std::ostream &stream) { io::write_tip_csv(stream, trajectory); });
    folder.write("events.csv",
                 [&](std::ostream &stream) { io::write_events_csv(stream, trajectory); });
    return 0;
  }

private:
  static constexpr long max_discarded_returns = 1'000'000'000;

  /// What is too large to be written is refused before it is computed, if its length is known.
  void require_room(Context &context) const {
    const hybrid::Model &model = context.model();
    const double periods =
        model.layout().is_forced() ? static_cast<double>(returns_.value_or(1)) : 0.0;
    const double duration = duration_.value_or(periods * model.slow_period());
    if (vtk_)
      io::require_animation_fits(model, duration, context.geometry());
    if (snapshots_)
      rom::count_samples(model, duration, sampling(model));
  }

  Recording record_steady(Context &context) const {
    const dynamics::SettleOptions options{
        .start = context.problem().start, .transient = transient_, .returns = returns_};
    dynamics::SteadyState steady = dynamics::settle(context.model(), options);
    report_steady_state(context, steady, options);
    return {std::move(steady.trajectory), steady.period > 0};
  }

  Recording record_transient(Context &context) const {
    const hybrid::Model &model = context.model();
    if (const double longest = dynamics::max_recorded_returns * model.slow_period();
        *duration_ > longest)
      throw InputError(
          fmt::format("--duration is {}, and the limit is {} slow periods, here {:.5g}. "
                      "To see a later motion, use --transient and --returns",
                      *duration_, dynamics::max_recorded_returns, longest));
    std::optional<hybrid::Tip> start = context.problem().start;
    if (!start && !dynamics::is_self_excited(model))
      start.emplace();
    hybrid::State state;
    std::string origin;
    if (start) {
      state = model.start(*start);
      origin = fmt::format("from the start ({}, {})", start->position, start->velocity);
    } else {
      const dynamics::SteadyState steady = dynamics::settle(model, {.returns = 1});
      state = steady.trajectory.first_state;
      origin = "no start was given, so from the motion found: " + steady.origin;
    }
    Recording recording{hybrid::simulate(model, state, *duration_), false, start};
    report_transient(context, recording.trajectory, start, origin);
    return recording;
  }

  static void write_vtk(Context &context, const Recording &recording) {
    std::optional<hybrid::Trajectory> reference;
    if (context.chosen_model().kind == ModelKind::rom)
      reference = full_model_motion(context, recording);
    io::write_animation(context.output(), recording.trajectory, reference ? &*reference : nullptr,
                        context.progress("frames"), context.geometry());
  }

  rom::Sampling sampling(const hybrid::Model &model) const {
    const rom::Sampling defaults;
    return {.points = static_cast<int>(points_.value_or(defaults.points)),
            .rate = rate_ ? *rate_ * rom::sampling_unit(model) : defaults.rate};
  }

  std::optional<long> transient_;
  std::optional<long> returns_;
  std::optional<double> duration_;
  bool vtk_ = false;
  bool snapshots_ = false;
  std::optional<long> points_;
  std::optional<double> rate_;
};

} // namespace

std::unique_ptr<Command> make_simulate_command() {
  return std::make_unique<SimulateCommand>();
}

} // namespace kickbeam::cli
