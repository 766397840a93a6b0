#include "accuracy_report.h"
#include "command.h"
#include "context.h"
#include "range_flags.h"
#include "sample_flags.h"

#include <kickbeam/dynamics/response.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/io/rom_file.h>
#include <kickbeam/verification/reduction_error.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace kickbeam::cli {
namespace {

/// The reduced matrices have names that the user's own may well have.
void protect_inputs(const io::CaseFile &problem, const io::OutputFolder &folder) {
  const io::MatrixFiles files = problem.matrix_files.value_or(io::MatrixFiles{});
  for (const io::MatrixSource *source : {&files.mass, &files.stiffness, &files.damping})
    for (const char *name : {"mass.mtx", "stiffness.mtx", "damping.mtx"})
      if (std::error_code absent;
          std::filesystem::equivalent(source->file, folder.path() / name, absent))
        throw InputError(fmt::format("the reduced matrices would replace {}, which the case reads. "
                                     "Choose another folder with --out",
                                     source->file.string()));
}

class ReduceCommand final : public Command {
public:
  Help help() const override {
    return {"reduce",
            "A reduced model by energy closure, from a steady state or from sampled fields",
            {"kickbeam reduce", "kickbeam reduce --set kick=12.605 --tolerance 1e-5",
             "kickbeam reduce mount.toml --frequencies 3,5,8",
             "kickbeam reduce --displacement displacement.csv --velocity velocity.csv",
             "kickbeam reduce --displacement data.mat:W --positions 0:1:100 --times 0.001"}};
  }

  std::vector<Option> options() override {
    std::vector<Option> all{
        positive_option("--tolerance", "E", "The share of work that may be missed; default 1e-4",
                        tolerance_),
        integer_option("--dimension", "P", "Keep P shapes, whatever closure asks for", dimension_,
                       1, 1000),
        positive_list_option("--frequencies", "F,...",
                             "Train on the largest steady state at each, in the case's unit",
                             frequencies_)};
    std::ranges::move(samples_.options(), std::back_inserter(all));
    return all;
  }

  int run(Context &context) override {
    rom::Options options{.dimension = dimension_};
    options.closure_tolerance = tolerance_.value_or(options.closure_tolerance);
    options.validate();
    if (samples_.are_given() && frequencies_)
      throw InputError("--frequencies trains on simulations, and cannot go with sampled data");

    io::OutputFolder &folder = context.output();
    if (frequencies_)
      context.supply_frequency(frequencies_->front());
    const io::Geometry *const geometry = context.geometry();
    protect_inputs(context.problem(), folder);
    const rom::Reduction reduction =
        samples_.are_given() ? reduce_samples(context, options) : reduce_model(context, options);

    folder.write("rom.json",
                 [&](std::ostream &stream) { io::write_rom(stream, reduction.reduced); });
    io::export_reduced_model(folder, reduction.reduced, reduction.model, geometry);
    context.save_figure(
        "closure.png",
        {.panels = {io::closure_panel(reduction.closure, options.closure_tolerance),
                    io::shapes_panel(io::shapes_of(reduction.reduced, reduction.model), 0, 8)}});
    return 0;
  }

private:
  /// A steady state to train on, and for the user where it is.
  struct Lesson {
    dynamics::SteadyState steady;
    std::string place{};
  };

  std::vector<Lesson> lessons(Context &context) const {
    if (!frequencies_)
      return {{dynamics::settle(context.model(), {.start = context.problem().start})}};
    dynamics::require_harmonic_load(context.problem());
    const std::string parameter = frequency_parameter(context);
    const Progress progress = context.progress("training");
    std::vector<Lesson> all;
    for (const double frequency : *frequencies_) {
      progress(all.size(), frequencies_->size());
      all.push_back({dynamics::settle_on_largest(
                         context.model().with(parameter, frequency),
                         {.start = context.problem().start, .effort = dynamics::survey_effort}),
                     fmt::format(" at {} = {:g}", parameter, frequency)});
    }
    return all;
  }

  rom::Reduction reduce_model(Context &context, const rom::Options &options) const {
    const std::vector<Lesson> all = lessons(context);
    std::vector<hybrid::Trajectory> records;
    for (const auto &[steady, place] : all) {
      if (steady.regime == dynamics::Regime::rest)
        throw ComputationError(
            fmt::format("the motion comes to rest, so there is no steady state to reduce ({}). {}",
                        steady.origin,
                        context.problem().oscillator ? "Try a stronger kick or another start"
                                                     : "Give the case a harmonic load"));
      if (steady.regime == dynamics::Regime::unsettled)
        context.warn(fmt::format(
            "the motion has not settled{}, so the shapes may not be those of a steady state",
            place));
      context.print("trained on", verification::describe_regime(steady) + place);
      records.push_back(steady.trajectory);
    }
    if (frequencies_)
      report_probed_accuracy(context, all.size(), [&](std::size_t i) {
        return ProbePoint{.place = fmt::format("the frequency {:g}", frequencies_->at(i)),
                          .description = records[i].model.description(),
                          .state = all[i].steady.state};
      });
    else
      report_steady_accuracy(context, all.front().steady, {.start = context.problem().start});

    rom::Reduction reduction = rom::reduce_together(records, options);
    report_closure(context, reduction, options);
    compare_with_lessons(context, reduction.model, all);
    return reduction;
  }

  /// Reports on the worst.
  static void compare_with_lessons(Context &context, const hybrid::Model &reduced,
                                   const std::vector<Lesson> &all) {
    std::vector<verification::ReductionError> comparisons;
    for (const auto &[steady, place] : all) {
      comparisons.push_back(verification::reduction_error(
          steady, reduced.with_case(steady.trajectory.model.description())));
      if (const dynamics::SteadyState &own = comparisons.back().settled;
          own.regime != steady.regime || own.period != steady.period)
        context.warn(fmt::format("the reduced model does not settle into the motion that it was "
                                 "trained on{}. Keep more shapes",
                                 place));
    }
    const auto worst = std::ranges::max_element(
        comparisons, {}, [](const auto &comparison) { return comparison.errors.displacement; });
    report_motion(context, worst->settled);
    report_errors(context, worst->errors,
                  (worst->is_over_cycle ? "over a cycle" : "over a return from the same state") +
                      all[worst - comparisons.begin()].place +
                      (all.size() > 1 ? ", where it is worst" : ""));
  }

  rom::Reduction reduce_samples(Context &context, const rom::Options &options) const {
    const io::CaseFile &problem = context.problem();
    const bool is_paper = hybrid::Layout(problem).is_paper;
    const std::optional<hybrid::Beam> beam =
        problem.matrices ? std::nullopt : std::optional(fem::resolve(problem.beam));
    rom::Snapshots snapshots = samples_.read(context, beam ? beam->length() : 0.0);
    context.print("trained on", fmt::format("{} times at {} positions", snapshots.times.size(),
                                            snapshots.positions.size()));
    const hybrid::Model *const full = is_paper ? nullptr : &context.model();
    rom::Reduction reduction = [&] {
      try {
        return is_paper ? rom::reduce(snapshots, problem.oscillator.value(), beam.value(), options)
                        : rom::reduce(snapshots, *full, options);
      } catch (const InputError &error) {
        throw InputError(fmt::format("{}: {}", samples_.names(), error.what()));
      }
    }();
    report_closure(context, reduction, options);
    if (!reduction.faulty_positions.empty())
      snapshots = rom::without_positions(snapshots, reduction.faulty_positions);
    try {
      compare_with_samples(context, reduction, snapshots);
    } catch (const ComputationError &error) {
      context.warn(
          fmt::format("the reduced model was not compared with the data: {}", error.what()));
    }
    return reduction;
  }

  static void compare_with_samples(Context &context, const rom::Reduction &reduction,
                                   const rom::Snapshots &snapshots) {
    const hybrid::Model &model = reduction.model;
    // Several steady states may coexist, and the samples tell which is meant.
    const dynamics::SteadyState steady =
        reduction.first_state ? dynamics::settle(model, *reduction.first_state, {})
                              : dynamics::settle(model, {.start = context.problem().start});
    report_motion(context, steady);
    if (steady.regime == dynamics::Regime::rest)
      return context.warn(
          "the reduced model does not reproduce its data: it comes to rest. Keep more "
          "shapes, and check that the case's parameters are those of the data");
    if (steady.period == 0)
      return context.warn(
          fmt::format("the reduced model's motion is {}, and so was not compared with the "
                      "data. If those are periodic, it does not reproduce them",
                      name(steady.regime)));
    if (!model.layout().is_forced() && !model.description().oscillator)
      return context.warn(
          "the reduced model was not compared with the data, since nothing drives the case");
    const std::optional<rom::FieldErrors> errors =
        model.layout().is_forced()
            ? rom::forced_field_errors(snapshots, steady.trajectory,
                                       reduction.first_state.value().forcing_phase)
            : rom::field_errors(snapshots, steady.trajectory);
    if (!errors)
      return context.warn(
          "the reduced model does not reproduce its data, in which the tip never enters "
          "the zone. Check the case's zone_width and the units");
    report_errors(context, *errors, "over a cycle, against the data");
  }

  static void report_closure(Context &context, const rom::Reduction &reduction,
                             const rom::Options &options) {
    const rom::Closure &closure = reduction.closure;
    const double tolerance = options.closure_tolerance;
    nlohmann::json &json = context.json();
    context.print(fmt::format("\n{:>4}{:>14}{:>18}{:>14}{:>14}", "P", "input work",
                              "dissipated work", "variance", "uncertainty"));
    for (const rom::ClosureErrors &row : closure.errors) {
      json["closure"].push_back({{"dimension", row.dimension},
                                 {"input_error", row.input_error},
                                 {"dissipation_error", row.dissipation_error},
                                 {"variance_error", row.variance_error},
                                 {"uncertainty", row.uncertainty}});
      if (row.dimension <= std::max(reduction.dimension, closure.dimension(tolerance)) + 2)
        context.print(fmt::format("{:>4}{:>14.2e}{:>18.2e}{:>14.2e}{:>14.1e}{}", row.dimension,
                                  row.input_error, row.dissipation_error, row.variance_error,
                                  row.uncertainty,
                                  row.dimension == reduction.dimension ? "  kept" : ""));
    }
    context.print("");
    context.print("dimension",
                  fmt::format("{} by energy closure, {} by variance, at the tolerance {:g}",
                              closure.dimension(tolerance), reduction.variance_dimension,
                              tolerance));
    context.print("rank", fmt::format("{} shapes stand above the noise", closure.rank()));
    context.warn(reduction.warnings);

    const std::optional<double> supported = closure.supported_tolerance(tolerance);
    json["dimension"] = reduction.dimension;
    json["variance_dimension"] = reduction.variance_dimension;
    json["rank"] = closure.rank();
    json["supported_tolerance"] = supported ? nlohmann::json(*supported) : nlohmann::json();
    json["energy"] = {{"input", closure.input}, {"dissipated", closure.dissipated}};
    json["displacement_error"] = json["velocity_error"] = nullptr;
  }

  static void report_motion(Context &context, const dynamics::SteadyState &steady) {
    context.print("reduced model", verification::describe_regime(steady));
    context.json()["regime"] = name(steady.regime);
    context.json()["period"] = steady.period;
  }

  static void report_errors(Context &context, const rom::FieldErrors &errors,
                            std::string_view window) {
    context.print("its error",
                  fmt::format("{:.2g} % in displacement, {:.2g} % in velocity, {}",
                              100 * errors.displacement, 100 * errors.velocity, window));
    context.json()["displacement_error"] = errors.displacement;
    context.json()["velocity_error"] = errors.velocity;
    // Work is quadratic in the fields, so the default tolerance stands for 1 %; the velocity
    // weights the omitted fast shapes more.
    if (!(errors.displacement <= 0.01 && errors.velocity <= 0.05))
      context.warn(fmt::format(
          "the reduced model does not reproduce its data: it is off by {:.2g} % in "
          "displacement and {:.3g} % in velocity. Heed any other warning, or keep more shapes",
          100 * errors.displacement, 100 * errors.velocity));
  }

  std::optional<double> tolerance_;
  std::optional<long> dimension_;
  std::optional<std::vector<double>> frequencies_;
  SampleFlags samples_;
};

} // namespace

std::unique_ptr<Command> make_reduce_command() {
  return std::make_unique<ReduceCommand>();
}

} // namespace kickbeam::cli
