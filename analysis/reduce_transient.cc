#include "reduce_transient.h"

#include "accuracy_report.h"

#include <kickbeam/dynamics/transient.h>
#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::analysis {
namespace {

/// An engineer would accept a reduced model whose peaks are this near.
constexpr double tolerated_in_trial = 0.05;

hybrid::Trajectory motion_from_start(Context &context, const hybrid::Model &model,
                                     double duration) {
  hybrid::State start = model.start(context.problem().start.value_or(hybrid::PointMotion{}));
  start.time = 0.0;
  return hybrid::simulate(model, start, duration);
}

void reverse_record(Entry &signal) {
  const std::shared_ptr<const hybrid::Record> record = hybrid::record_of(signal);
  std::vector<double> values(record->values().rbegin(), record->values().rend());
  std::vector<double> times(values.size());
  for (std::size_t i = 0; i < times.size(); ++i)
    times[i] = record->first_time() + (record->last_time() - record->time(times.size() - 1 - i));
  signal.contents = std::make_shared<hybrid::Contents>(
      hybrid::Contents{std::make_shared<hybrid::Record>(std::move(times), std::move(values))});
}

/// The same structure under loads of the same kind and size, but with another history.
Case under_other_signals(Case description, double period) {
  constexpr double shortening = 2.0 / 3;
  for (Entry &signal : description.signals) {
    if (!signal.has("shape")) {
      reverse_record(signal);
    } else if (signal.text("shape") == "sweep") {
      std::swap(signal.values.at("from_hz"), signal.values.at("to_hz"));
    } else if (signal.text("shape") == "step") {
      signal.values["shape"] = "rectangle";
      signal.values["duration"] = shortening * period;
    } else {
      signal.values["duration"] = shortening * signal.number("duration");
    }
  }
  return description;
}

/// Those of the fields, and the largest of each probe's extremes and RMS over its peak.
nlohmann::json errors_against(Context &context, const hybrid::Trajectory &full,
                              const hybrid::Model &reduced) {
  const hybrid::Trajectory own =
      motion_from_start(context, reduced.with_case(full.model.description()), full.duration());
  const rom::FieldErrors fields = rom::field_errors(full, own);
  nlohmann::json errors{{"displacement_error", fields.displacement},
                        {"velocity_error", fields.velocity},
                        {"probe_errors", nlohmann::json::object()}};
  const std::vector<dynamics::ProbeReading> ours = dynamics::readings_of(own).probes;
  const std::vector<dynamics::ProbeReading> theirs = dynamics::readings_of(full).probes;
  for (std::size_t i = 0; i < ours.size(); ++i)
    errors["probe_errors"][ours[i].name] = verification::relative_error(
        theirs[i], {.least = std::abs(ours[i].least - theirs[i].least),
                    .greatest = std::abs(ours[i].greatest - theirs[i].greatest),
                    .rms = std::abs(ours[i].rms - theirs[i].rms)});
  return errors;
}

/// Prints the worst probe among some @p errors, and warns of it.
void report_worst_probe(Context &context, const nlohmann::json &errors, std::string_view where) {
  const nlohmann::json &probes = errors["probe_errors"];
  const auto worst = std::max_element(probes.begin(), probes.end());
  if (worst == probes.end())
    return;
  const double error = *worst;
  context.print("  its worst probe",
                fmt::format("{}, which is off by {:.2g} % of its peak", worst.key(), 100 * error));
  if (!(error <= tolerated_in_trial))
    context.warn(
        fmt::format("the reduced model misses the probe {} by {:.2g} % of its peak {}. Lower "
                    "--tolerance, since fast modes do little work but weigh much in such a probe",
                    worst.key(), 100 * error, where));
}

} // namespace

hybrid::Trajectory transient_to_train_on(Context &context, double duration) {
  hybrid::Trajectory record = motion_from_start(context, context.model(), duration);
  const dynamics::Transient transient =
      dynamics::run_transient(record.model, record.first_state, duration);
  if (transient.ledger.largest_energy + transient.ledger.initial_energy +
          transient.ledger.dissipated ==
      0.0)
    throw InputError(
        "nothing moves within this time, so there is nothing to train on. Give the case "
        "a load or a start, or a longer --duration");
  context.print("trained on", fmt::format("the transient until t = {:.6g}, with {} events",
                                          duration, record.events.size()));
  context.json()["duration"] = duration;
  report_transient_accuracy(context, transient,
                            context.problem().start.value_or(hybrid::PointMotion{}));
  return record;
}

rom::FieldErrors try_on_transients(Context &context, const hybrid::Model &reduced,
                                   const hybrid::Trajectory &record) {
  const nlohmann::json own = errors_against(context, record, reduced);
  context.json()["probe_errors"] = own["probe_errors"];
  context.print("its own record", fmt::format("is followed to {:.2g} % in displacement",
                                              100 * own["displacement_error"].get<double>()));
  report_worst_probe(context, own, "in the record that it was trained on");
  const hybrid::Model &full = record.model;
  if (!full.description().signals.empty()) {
    const hybrid::Model other =
        full.with_case(under_other_signals(full.description(), full.slow_period()));
    const nlohmann::json &trial = context.json()["trial"] =
        errors_against(context, motion_from_start(context, other, record.duration()), reduced);
    const double error = trial["displacement_error"];
    context.print(
        "another record",
        fmt::format(
            "is followed to {:.2g} %: with records and sweeps reversed, and pulses a third shorter",
            100 * error));
    report_worst_probe(context, trial, "under another record");
    if (!(error <= tolerated_in_trial))
      context.warn(fmt::format(
          "under another record the reduced model is off by {:.2g} % in displacement. Keep "
          "more shapes, or train on a load that excites more; if the motion is chaotic, "
          "compare its statistics instead",
          100 * error));
  }
  return {own["displacement_error"], own["velocity_error"]};
}

} // namespace kickbeam::analysis
