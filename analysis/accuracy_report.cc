#include "accuracy_report.h"

#include <kickbeam/hybrid/layout.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::analysis {
namespace {

using verification::ErrorSource;

std::string refinement_advice(const verification::Accuracy &accuracy, bool is_oscillator) {
  if (accuracy.is_lost_to_chaos)
    return "The motion is chaotic, so no finer model helps. Use its RMS values and extremes, and "
           "not its history";
  if (!accuracy.refining_helps)
    return fmt::format("Refining does not help much, since the finer models differ from each other "
                       "too. If impacts set fast modes ringing, give them more {}. Otherwise the "
                       "motion is sensitive to the least change, so use only its statistics",
                       is_oscillator ? "material_damping or tip_mass"
                                     : "damping.stiffness_proportional");
  switch (accuracy.source) {
  case ErrorSource::modes:
    return "Raise --modes";
  case ErrorSource::mesh:
    return "Refine the mesh: raise --elements, or use --degree 5";
  case ErrorSource::kept_modes:
    return "Refining the mesh does not help, since the exact integrator keeps no more of its "
           "modes. Fast modes matter here; on a uniform beam, try --model modal with more --modes";
  case ErrorSource::time_step:
    return "Use a smaller --dt, or --integrator exact";
  case ErrorSource::round_off:
    return "Rounding errors alone change the result that much. If the stiffness matrix has a very "
           "stiff spring beside soft ones, make it softer. Otherwise the motion is sensitive to "
           "the least change, so use only its statistics";
  case ErrorSource::reduction:
    break;
  }
  return "Reduce again at these parameters with a larger --dimension, or use the full model";
}

std::string remedy_for_probes(const models::Discretisation &discretisation) {
  if (discretisation.integration().integrator == hybrid::Integrator::implicit)
    return "a smaller --dt, or --integrator exact";
  return fmt::format("{}: accelerations, shear forces and stresses weigh the fast modes far more "
                     "than a deflection does",
                     discretisation.reduced
                         ? "a reduced model with more shapes"
                         : "more --modes or --elements, or more damping of the fast modes");
}

/// In chaos every error grows without bound, so the model is not to blame. A short motion under
/// steady loads may not have shown it yet.
bool turns_chaotic(const dynamics::Transient &transient) {
  try {
    if (dynamics::is_chaotic(transient))
      return true;
    hybrid::State state = transient.last_state;
    state.time.reset();
    return transient.model.layout().has_steady_loads() && !verification::is_long(transient) &&
           dynamics::find_attractor(transient.model, state, dynamics::survey_effort).regime ==
               dynamics::Regime::chaotic;
  } catch (const ComputationError &) {
    return false;
  }
}

} // namespace

void list_accuracy(Context &context, const verification::Accuracy &accuracy,
                   std::string_view subject) {
  context.result.accuracy = {accuracy.estimate, std::string(subject), accuracy.against};
  context.json()["accuracy"].update(
      {{"estimate", accuracy.estimate}, {"of", subject}, {"against", accuracy.against}});
  context.print("accuracy",
                std::isnan(accuracy.estimate)
                    ? "unknown"
                    : fmt::format("relative error about {:.1e} in {}, from a comparison with {}",
                                  accuracy.estimate, subject,
                                  fmt::join(accuracy.against, " and ")));
}

void report_accuracy(Context &context, const verification::Accuracy &accuracy,
                     std::string_view subject) {
  list_accuracy(context, accuracy, subject);
  warn_of_accuracy(context, accuracy, subject);
}

void warn_of_accuracy(Context &context, const verification::Accuracy &accuracy,
                      std::string_view subject) {
  if (std::isnan(accuracy.estimate)) {
    context.warn(fmt::format("the error of {} is unknown, since no other model could be solved to "
                             "compare with. Trust none of its digits",
                             subject));
    return;
  }
  if (accuracy.estimate > verification::tolerated_error)
    context.warn(
        fmt::format("the relative error in {} may be {:.1e}. {}", subject, accuracy.estimate,
                    refinement_advice(accuracy, hybrid::is_oscillator_alone(context.problem()))));
  if (!accuracy.other_motion.empty())
    context.warn(fmt::format("the regime behind {} depends on the model: it is {}. Raise --modes "
                             "or --elements until it stays the same. If it does not, the case is "
                             "near a bifurcation, and either motion may occur",
                             subject, accuracy.other_motion));
}

void include_probe_errors(std::vector<double> &worst, const dynamics::Readings &readings,
                          const dynamics::Readings &errors) {
  worst.resize(readings.probes.size(), no_estimate);
  for (std::size_t i = 0; i < worst.size(); ++i)
    worst[i] =
        std::fmax(worst[i], verification::relative_error(readings.probes[i], errors.probes[i]));
}

void report_probe_errors(Context &context, const std::vector<double> &errors, bool warns) {
  constexpr std::size_t most_named = 4;
  std::vector<std::pair<double, std::string>> doubtful;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const std::string name = hybrid::label_of(context.problem().probes, i);
    context.json()["accuracy"]["probes"][name] = errors[i];
    if (errors[i] > verification::tolerated_error)
      doubtful.emplace_back(errors[i], name);
  }
  if (doubtful.empty() || !warns)
    return;
  std::ranges::sort(doubtful, std::greater());
  std::string list;
  for (std::size_t i = 0; i < std::min(doubtful.size(), most_named); ++i)
    list += fmt::format("{}{:.1e} in {}", i > 0 ? ", " : "", doubtful[i].first, doubtful[i].second);
  if (doubtful.size() > most_named)
    list += fmt::format(", and over {:g} in {} more", verification::tolerated_error,
                        doubtful.size() - most_named);
  context.warn(fmt::format("the relative error of the probes may be {}. Unless such a probe is at "
                           "a point where its quantity vanishes, it needs {}",
                           list, remedy_for_probes(context.discretisation())));
}

verification::SteadyAccuracy unknown_errors(const hybrid::Model &model) {
  return {{},
          false,
          {no_estimate, no_estimate},
          no_estimate,
          no_estimate,
          {no_estimate, no_estimate, no_estimate, no_estimate},
          {no_estimate, no_estimate, std::vector(model.layout().laws.size(), no_estimate)},
          verification::same_errors(
              {std::vector<dynamics::ProbeReading>(model.description().probes.size()),
               std::vector<dynamics::ContactReading>(model.layout().laws.size())},
              no_estimate)};
}

verification::SteadyAccuracy report_steady_accuracy(Context &context,
                                                    const dynamics::SteadyState &steady,
                                                    const dynamics::SettleOptions &options,
                                                    const std::optional<hybrid::State> &start) {
  if (!context.wants_accuracy())
    return unknown_errors(context.model());
  verification::ErrorEstimator estimator(context.discretisation());
  verification::SteadyAccuracy accuracy =
      verification::steady_accuracy(estimator, steady, options, start);
  report_accuracy(context, accuracy, subject_of(accuracy, steady));
  context.json()["accuracy"]["short_time"] = accuracy.is_short_time;
  return accuracy;
}

verification::TransientAccuracy
report_transient_accuracy(Context &context, const dynamics::Transient &transient,
                          const std::optional<hybrid::PointMotion> &start, double start_time) {
  if (!context.wants_accuracy()) {
    const verification::SteadyAccuracy unknown = unknown_errors(transient.model);
    return {{},
            unknown.point,
            unknown.works,
            unknown.extremes,
            unknown.readings,
            std::vector(transient.first_events.size(),
                        hybrid::Event{.time = no_estimate, .tip = unknown.point})};
  }
  verification::ErrorEstimator estimator(context.discretisation(),
                                         verification::is_long(transient));
  verification::TransientAccuracy accuracy =
      verification::transient_accuracy(estimator, transient, start, context.progress("accuracy"));
  const std::optional<double> &doubtful = accuracy.first_doubtful_time;
  const bool is_chaotic =
      (doubtful > transient.model.slow_period() || accuracy.has_parted) && turns_chaotic(transient);
  accuracy.is_lost_to_chaos = is_chaotic && accuracy.has_parted;
  std::vector<double> probe_errors;
  include_probe_errors(probe_errors, transient.readings, accuracy.readings);
  const bool has_output = !transient.model.layout().has_probes_alone();
  report_accuracy(context, accuracy,
                  context.shows_tip_alone() ? "the events and the final state"
                  : has_output ? "the final state, the extremes and the times of the events"
                               : "the probes, the peak forces and the times of the events");
  report_probe_errors(context, probe_errors, !accuracy.is_lost_to_chaos);
  if (!doubtful || std::isnan(accuracy.estimate))
    return accuracy;
  const double time = start_time + *doubtful;
  context.json()["accuracy"].update({{"holds_until", time}, {"chaotic", is_chaotic}});
  context.warn(fmt::format(
      "the {} are good to {:g} only before t = {:.4g}{}",
      context.shows_tip_alone()   ? "events"
      : transient.event_count > 0 ? "times of the events"
                                  : "histories",
      verification::tolerated_error, time,
      is_chaotic ? ". The motion is chaotic, so any model is right over a short time only; after "
                   "that, only its statistics hold, to the digits that are shown"
                 : ""));
  return accuracy;
}

// Each costs a steady state on two or three finer models. A reduced model's error varies far more
// from place to place than a full one's.
std::size_t spot_checks_of(Context &context) {
  return context.discretisation().reduced ? 16 : 4;
}

double report_probed_accuracy(Context &context, std::size_t count,
                              const std::function<ProbePoint(std::size_t)> &point) {
  if (!context.wants_accuracy())
    return no_estimate;
  const std::size_t probes = std::min(count, spot_checks_of(context));
  const Progress progress = context.progress("accuracy");
  verification::ErrorEstimator estimator(context.discretisation());
  verification::Accuracy worst;
  std::string subject = "the motions";
  std::vector<double> probe_errors(context.problem().probes.size(), no_estimate);
  for (std::size_t i = 0; i < probes; ++i) {
    progress(i, probes);
    // The middle of each part, since a range often ends where the oscillation is about to die.
    const ProbePoint probe = point((2 * i + 1) * count / (2 * probes));
    const dynamics::SettleOptions options{.start = probe.start, .effort = dynamics::survey_effort};
    try {
      const hybrid::Model model = context.model().with_case(probe.description);
      const dynamics::SteadyState steady = probe.state
                                               ? dynamics::settle(model, *probe.state, options)
                                               : dynamics::settle(model, options);
      const verification::SteadyAccuracy accuracy =
          verification::steady_accuracy(estimator, steady, options);
      if (!probe_errors.empty() && !accuracy.is_short_time)
        include_probe_errors(probe_errors, verification::shown_readings(steady.trajectory),
                             accuracy.readings);
      if (std::isnan(worst.estimate) || accuracy.estimate > worst.estimate) {
        worst = accuracy;
        subject = fmt::format("{} at {} (the worst of {} spot checks)",
                              accuracy.is_short_time ? "one period" : subject_of(accuracy, steady),
                              probe.place, probes);
      }
    } catch (const ComputationError &) {
      // The command reports the motions that cannot be followed.
      continue;
    }
  }
  progress(probes, probes);
  report_accuracy(context, worst, subject);
  report_probe_errors(context, probe_errors);
  return worst.estimate;
}

double report_probed_accuracy(Context &context, const dynamics::Diagram &diagram) {
  const std::string &parameter = diagram.parameter;
  const auto is_sustained = [](const dynamics::SweepPoint &point) {
    return !point.velocities.empty();
  };
  const bool oscillates = std::ranges::any_of(diagram.points, is_sustained);
  std::vector<double> values;
  for (const dynamics::SweepPoint &point : diagram.points)
    if (is_sustained(point) == oscillates)
      values.push_back(point.value);
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return report_probed_accuracy(context, values.size(), [&](std::size_t index) {
    return ProbePoint{fmt::format("{} = {:.8g}", parameter, values[index]),
                      with_number(context.model().description(), parameter, values[index]),
                      context.problem().start};
  });
}

} // namespace kickbeam::analysis
