#include "accuracy_report.h"
#include "parameters.h"
#include "reduce_random.h"
#include "reduce_transient.h"
#include "samples.h"
#include "transient_plan.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/io/rom_file.h>
#include <kickbeam/verification/reduction_error.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::analysis {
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

void report_closure(Context &context, const rom::Reduction &reduction,
                    const rom::Options &options) {
  const rom::Closure &closure = reduction.closure;
  const double tolerance = options.closure_tolerance;
  // They show whether the errors go on falling.
  constexpr int further_rows = 2;
  nlohmann::json &json = context.json();
  context.print("\nThe share of the work and of the variance that the first P shapes miss:");
  context.print(fmt::format("{:>4}{:>14}{:>18}{:>14}{:>14}", "P", "input work", "dissipated work",
                            "variance", "uncertainty"));
  for (const rom::ClosureErrors &row : closure.errors) {
    json["closure"].push_back({{"dimension", row.dimension},
                               {"input_error", row.input_error},
                               {"dissipation_error", row.dissipation_error},
                               {"variance_error", row.variance_error},
                               {"uncertainty", row.uncertainty}});
    if (row.dimension <= std::max(reduction.dimension, closure.dimension(tolerance)) + further_rows)
      context.print(fmt::format("{:>4}{:>14.2e}{:>18.2e}{:>14.2e}{:>14.1e}{}", row.dimension,
                                row.input_error, row.dissipation_error, row.variance_error,
                                row.uncertainty,
                                row.dimension == reduction.dimension ? "  kept" : ""));
  }
  context.print("");
  context.print("shapes needed",
                fmt::format("{0} to keep the work within {2:g} (energy closure); the variance "
                            "alone would ask for {1}",
                            closure.dimension(tolerance), reduction.variance_dimension, tolerance));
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

void report_motion(Context &context, const dynamics::SteadyState &steady) {
  context.print("reduced model", verification::describe_regime(steady));
  context.json()["regime"] = name(steady.regime);
  context.json()["period"] = steady.period;
}

void report_errors(Context &context, Reduction &result, const rom::FieldErrors &errors,
                   std::string_view window) {
  context.print("its error", fmt::format("{:.2g} % in displacement, {:.2g} % in velocity, {}",
                                         100 * errors.displacement, 100 * errors.velocity, window));
  context.json()["displacement_error"] = result.displacement_error = errors.displacement;
  context.json()["velocity_error"] = result.velocity_error = errors.velocity;
  // Work is quadratic in the fields, so the default tolerance stands for 1 %; the velocity
  // weights the omitted fast shapes more.
  constexpr rom::FieldErrors tolerated{.displacement = 0.01, .velocity = 0.05};
  if (!(errors.displacement <= tolerated.displacement && errors.velocity <= tolerated.velocity))
    context.warn(fmt::format(
        "the reduced model does not reproduce its data: it is off by {:.2g} % in "
        "displacement and {:.3g} % in velocity. Heed any other warning, or keep more shapes",
        100 * errors.displacement, 100 * errors.velocity));
}

/// A steady state to train on, and for the user where it is.
struct Lesson {
  dynamics::SteadyState steady;
  std::string place{};
};

std::vector<Lesson> lessons(Context &context, const ReduceOptions &given) {
  if (!given.frequencies)
    return {{dynamics::settle(context.model(), {.start = context.problem().start})}};
  dynamics::require_harmonic_load(context.problem());
  const std::string parameter = frequency_parameter(context);
  const Progress progress = context.progress("training");
  std::vector<Lesson> all;
  for (const double frequency : *given.frequencies) {
    progress(all.size(), given.frequencies->size());
    all.push_back({dynamics::settle_on_largest(
                       context.model().with(parameter, frequency),
                       {.start = context.problem().start, .effort = dynamics::survey_effort}),
                   fmt::format(" at {} = {:g}", parameter, frequency)});
  }
  return all;
}

/// Reports on the worst.
void compare_with_lessons(Context &context, Reduction &result, const std::vector<Lesson> &all) {
  std::vector<verification::ReductionError> comparisons;
  for (const auto &[steady, place] : all) {
    comparisons.push_back(verification::reduction_error(
        steady, result.reduction.model.with_case(steady.trajectory.model.description())));
    if (const dynamics::SteadyState &own = comparisons.back().settled;
        own.regime != steady.regime || own.period != steady.period)
      context.warn(fmt::format("the reduced model does not settle into the motion that it was "
                               "trained on{}. Keep more shapes",
                               place));
  }
  const auto worst = std::ranges::max_element(
      comparisons, {}, [](const auto &comparison) { return comparison.errors.displacement; });
  report_motion(context, worst->settled);
  report_errors(context, result, worst->errors,
                (worst->is_over_cycle ? "over a cycle" : "over one period from the same state") +
                    all[worst - comparisons.begin()].place +
                    (all.size() > 1 ? ", where it is worst" : ""));
}

Reduction reduce_transient(Context &context, double duration, const rom::Options &options) {
  const hybrid::Trajectory record = transient_to_train_on(context, duration);
  Reduction result{{}, rom::reduce(record, options)};
  report_closure(context, result.reduction, options);
  context.json()["energy"]["stored"] = result.reduction.closure.stored;
  report_errors(context, result, try_on_transients(context, result.reduction.model, record),
                "over the record that it was trained on");
  return result;
}

Reduction reduce_random(Context &context, std::optional<double> duration,
                        const rom::Options &options) {
  const RandomCase sampled(context);
  const hybrid::Trajectory record = sample_to_train_on(context, sampled, duration);
  Reduction result{{}, rom::reduce(record, options)};
  const rom::Reduction &reduction = result.reduction;
  report_closure(context, reduction, options);
  context.json()["energy"]["stored"] = reduction.closure.stored;
  report_model_error(context, sampled, sampled.plan({}));
  try_on_samples(
      context, sampled, reduction.model,
      rom::reduce(record, {options.closure_tolerance, reduction.variance_dimension}).model);
  return result;
}

Reduction reduce_model(Context &context, const ReduceOptions &given, const rom::Options &options) {
  if (!given.frequencies && context.model().layout().has_random_loads())
    return reduce_random(context, given.duration, options);
  if (!given.frequencies)
    if (const std::optional<double> duration = transient_duration(context, given.duration))
      return reduce_transient(context, *duration, options);
  const std::vector<Lesson> all = lessons(context, given);
  std::vector<hybrid::Trajectory> records;
  for (const auto &[steady, place] : all) {
    if (steady.regime == dynamics::Regime::rest)
      throw ComputationError(fmt::format(
          "the motion comes to rest, so there is no steady state to reduce ({}). {}", steady.origin,
          context.problem().oscillator
              ? "Try a stronger kick or another start"
              : "Give the case a harmonic load, or train on its transient with --duration"));
    if (steady.regime == dynamics::Regime::unsettled)
      context.warn(fmt::format(
          "the motion has not settled{}, so the shapes may not be those of a steady state", place));
    context.print("trained on", verification::describe_regime(steady) + place);
    records.push_back(steady.trajectory);
  }
  if (given.frequencies)
    report_probed_accuracy(context, all.size(), [&](std::size_t i) {
      return ProbePoint{.place = fmt::format("the frequency {:g}", given.frequencies->at(i)),
                        .description = records[i].model.description(),
                        .state = all[i].steady.state};
    });
  else
    report_steady_accuracy(context, all.front().steady, {.start = context.problem().start});

  Reduction result{{}, rom::reduce_together(records, options)};
  report_closure(context, result.reduction, options);
  compare_with_lessons(context, result, all);
  return result;
}

void compare_with_samples(Context &context, Reduction &result, const rom::Snapshots &snapshots) {
  const rom::Reduction &reduction = result.reduction;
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
  report_errors(context, result, *errors, "over a cycle, against the data");
}

Reduction reduce_samples(Context &context, const ReduceOptions &given,
                         const rom::Options &options) {
  const io::CaseFile &problem = context.problem();

  const std::optional<hybrid::Beam> beam =
      problem.matrices ? std::nullopt : std::optional(fem::resolve(problem.beam));
  rom::Snapshots snapshots = read_samples(context, given, beam ? beam->length() : 0.0);
  context.print("trained on", fmt::format("{} times at {} positions", snapshots.times.size(),
                                          snapshots.positions.size()));
  // The paper's method needs no full model.
  const hybrid::Model *const full = context.shows_tip_alone() ? nullptr : &context.model();
  const auto fit = [&] {
    try {
      return full == nullptr
                 ? rom::reduce(snapshots, problem.oscillator.value(), beam.value(), options)
                 : rom::reduce(snapshots, *full, options);
    } catch (const InputError &error) {
      throw InputError(fmt::format("{}{}: {}", given.displacement.value(),
                                   given.velocity ? " and " + *given.velocity : "", error.what()));
    }
  };
  Reduction result{{}, fit()};
  const rom::Reduction &reduction = result.reduction;
  report_closure(context, reduction, options);
  if (!reduction.faulty_positions.empty())
    snapshots = rom::without_positions(snapshots, reduction.faulty_positions);
  try {
    compare_with_samples(context, result, snapshots);
  } catch (const ComputationError &error) {
    context.warn(fmt::format("the reduced model was not compared with the data: {}", error.what()));
  }
  return result;
}

} // namespace

Reduction reduce(Context &context, const ReduceOptions &given) {
  // More curves make the figure a tangle.
  constexpr int most_plotted = 8;
  rom::Options options{.dimension = given.dimension};
  options.closure_tolerance = given.tolerance.value_or(options.closure_tolerance);
  options.validate();
  if (!given.displacement &&
      (given.velocity || given.force || given.positions || given.times || given.rows))
    throw InputError("sampled data need --displacement FILE");
  if (given.displacement && given.frequencies)
    throw InputError("--frequencies trains on simulations, and cannot go with sampled data");

  if (given.duration && (given.displacement || given.frequencies))
    throw InputError("--duration trains on a simulated transient, and cannot go with --frequencies "
                     "or sampled data");
  const io::OutputFolder &output = context.output();
  if (given.frequencies)
    context.supply_frequency(given.frequencies->front());
  const std::shared_ptr<const io::Geometry> geometry = context.geometry();
  if (output.is_on_disk())
    protect_inputs(context.problem(), output);
  Reduction result = given.displacement ? reduce_samples(context, given, options)
                                        : reduce_model(context, given, options);

  const auto made = shared(result.reduction);
  context.add_files([made, geometry](io::OutputFolder &folder) {
    folder.write("rom.json", [&](std::ostream &stream) { io::write_rom(stream, made->reduced); });
    io::export_reduced_model(folder, made->reduced, made->model, geometry.get());
  });
  context.add_figure("closure.png", [made, options, geometry] {
    return io::Figure{{io::closure_panel(made->closure, options.closure_tolerance),
                       io::shapes_panel(io::shapes_of(made->reduced, made->model), 0, most_plotted,
                                        geometry.get())}};
  });
  return result;
}

} // namespace kickbeam::analysis
