#include "simulate_report.h"

#include "accuracy_report.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::analysis {
namespace {

/// The work done during the @p trajectory, which is @p count times the stretch named @p unit.
void report_energy(Context &context, const hybrid::Trajectory &trajectory, std::string_view unit,
                   const verification::WorkErrors &errors, double count = 1.0) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(trajectory);
  const double input = ledger.input / count;
  const double dissipated = ledger.dissipated / count;
  context.print(fmt::format("energy per {}", unit),
                fmt::format("input {}, dissipated {}; the ledger closes to {:.1e}",
                            context.digits(input, errors.input),
                            context.digits(dissipated, errors.dissipated),
                            ledger.relative_residual()));
  context.json()["accuracy"]["errors"]["energy"] = {{"input", errors.input},
                                                    {"dissipated", errors.dissipated}};
  context.json()["energy"] = {{"input", input},
                              {"dissipated", dissipated},
                              {"per", unit},
                              {"residual", ledger.relative_residual()}};
  if (context.shows_tip_alone())
    return;
  context.json()["energy"].update(
      {{"contact", ledger.contact / count}, {"friction", ledger.friction / count}});
  if (ledger.contact != 0.0)
    context.print("  lost in contact", context.digits(ledger.contact / count, errors.contact));
  if (ledger.friction != 0.0)
    context.print("  lost in friction", context.digits(ledger.friction / count, errors.friction));
}

/// Under the keys that the results themselves have.
nlohmann::json json_of(const dynamics::Extremes &extremes, const std::vector<std::string> &names) {
  nlohmann::json json{{"least_deflection", extremes.least},
                      {"greatest_deflection", extremes.greatest},
                      {"peak_forces", nlohmann::json::object()}};
  for (std::size_t i = 0; i < names.size(); ++i)
    json["peak_forces"][names[i]] = extremes.peak_forces[i];
  return json;
}

void report_outlook(Context &context, const hybrid::Trajectory &record,
                    const dynamics::Extremes &extremes, const verification::Outlook &outlook) {
  // Less is within the usual margins of a design.
  constexpr double notable_growth = 1.2;
  const char *const unit = record.model.layout().is_forced() ? "periods" : "returns";
  const std::vector<std::string> names = record.model.attachment_names();
  const dynamics::Extremes &reach = outlook.extremes;
  nlohmann::json &json = context.json()["extremes"];
  json = {{"returns", outlook.returns},
          {"duration", record.duration()},
          {"later_returns", outlook.later_returns},
          {"may_reach", json_of(reach, names)}};
  context.print("these extremes",
                fmt::format("are of {} {}, and grow with the record. Over {} they "
                            "may reach:",
                            outlook.returns, unit, outlook.later_returns));
  context.print("  deflection", fmt::format("from {:.2g} to {:.2g}", reach.least, reach.greatest));
  bool grows = reach.greatest - reach.least > notable_growth * (extremes.greatest - extremes.least);
  for (std::size_t i = 0; i < names.size(); ++i) {
    context.print(
        i == 0 ? "  peak force" : "",
        fmt::format("{:g} in {}",
                    io::parse_number(fmt::format("{:.2g}", reach.peak_forces[i])).value_or(NAN),
                    names[i]));
    grows = grows || reach.peak_forces[i] > notable_growth * extremes.peak_forces[i];
  }
  if (grows)
    context.warn(fmt::format("the motion is aperiodic, and its extremes are those of only {} {}. A "
                             "longer record has larger ones: raise --returns",
                             outlook.returns, unit));
}

void report_extremes(Context &context, Simulation &run, const dynamics::Extremes &errors,
                     const std::optional<verification::Outlook> &outlook = std::nullopt) {
  if (context.shows_tip_alone())
    return;
  const hybrid::Trajectory &record = run.trajectory;
  const dynamics::Extremes &extremes = run.extremes.emplace(dynamics::extremes_of(record));
  run.extreme_errors = errors;
  context.print("deflection",
                fmt::format("from {} to {}", context.digits(extremes.least + 0.0, errors.least),
                            context.digits(extremes.greatest, errors.greatest)));
  const std::vector<std::string> names = record.model.attachment_names();
  for (std::size_t i = 0; i < names.size(); ++i)
    context.print(i == 0 ? "peak force" : "",
                  fmt::format("{} in {}",
                              context.digits(extremes.peak_forces[i], errors.peak_forces[i]),
                              names[i]));
  context.json().update(json_of(extremes, names));
  context.json()["accuracy"]["errors"].update(json_of(errors, names));
  if (outlook)
    report_outlook(context, record, extremes, *outlook);
}

void report_steady_energy(Context &context, const dynamics::SteadyState &steady,
                          const verification::WorkErrors &errors) {
  const hybrid::Trajectory &record = steady.trajectory;
  const long returns =
      std::ranges::count_if(record.crossings, [](const hybrid::Crossing &crossing) {
        return !crossing.is_mirror && crossing.time > 0.0;
      });
  if (steady.regime == dynamics::Regime::rest || returns == 0)
    report_energy(context, record, "run", errors);
  else if (steady.period == 0)
    report_energy(context, record, "return", errors, static_cast<double>(returns));
  else if (returns == steady.period)
    report_energy(context, record, "cycle", errors);
  else
    report_energy(context,
                  dynamics::record_returns(record.model, record.first_state, steady.period),
                  "cycle", errors);
}

void print_section_values(Context &context, std::string_view label,
                          const std::vector<double> &values, double error) {
  // The default record of an aperiodic motion.
  constexpr std::size_t most_shown = 16;
  constexpr std::size_t per_line = 4;
  const std::size_t shown = std::min(most_shown, values.size());
  for (std::size_t first = 0; first < shown; first += per_line) {
    std::vector<std::string> texts;
    for (std::size_t i = first; i < std::min(first + per_line, shown); ++i)
      texts.push_back(context.digits(values[i], error));
    context.print(first == 0 ? label : "", fmt::format("{}", fmt::join(texts, "  ")));
  }
  if (shown < values.size())
    context.print("", fmt::format("and {} more", values.size() - shown));
}

void print_events(Context &context, const Simulation &run,
                  const std::vector<hybrid::Event> &errors) {
  // With the rest of the result, they fit a screen.
  constexpr std::size_t most_shown = 20;
  constexpr std::string_view row = "{:>16}  {:<15}{:>16} {:>16}";
  const std::vector<hybrid::Event> &events = run.trajectory.events;
  const auto last_column = [&context](const std::string &text) {
    return context.shows_tip_alone() ? "" : "  " + text;
  };
  if (events.empty())
    return;
  context.print('\n' + fmt::format(row, "time", "event", "position", "velocity") +
                last_column("attachment"));
  for (std::size_t i = 0; i < std::min(most_shown, events.size()); ++i) {
    const hybrid::Event &event = events[i];
    // A kick ends at the centre and a slider sticks at rest, and the round-off about that is no
    // result.
    context.print(fmt::format(row, context.digits(run.start_time + event.time, errors[i].time),
                              name(event.kind),
                              event.kind == hybrid::EventKind::kick_end
                                  ? "0"
                                  : context.digits(event.tip.position, errors[i].tip.position),
                              event.kind == hybrid::EventKind::stick
                                  ? "0"
                                  : context.digits(event.tip.velocity, errors[i].tip.velocity)) +
                  last_column(context.model().layout().laws[event.attachment].label));
  }
  if (events.size() > most_shown)
    context.print(fmt::format("{:>16}  and {} more in events.csv", "", events.size() - most_shown));
}

void print_lyapunov(Context &context, const dynamics::SteadyState &steady, double model_error) {
  const dynamics::Estimate &lyapunov = steady.lyapunov;
  if (!std::isfinite(lyapunov.value))
    return;
  // In chaos there is only the statistical error, which is shown as such.
  context.print("Lyapunov exponent",
                std::isnan(model_error) && (context.wants_accuracy() || steady.period == 0)
                    ? fmt::format("{:.3g} ± {:.1g} per unit time", lyapunov.value, lyapunov.error)
                    : context.digits(lyapunov.value, model_error + lyapunov.error, 6) +
                          " per unit time");
}

/// In chaos every error grows without bound, so the model is not to blame.
bool ends_in_chaos(const hybrid::Trajectory &record) {
  try {
    return dynamics::find_attractor(record.model, record.last_state, dynamics::survey_effort)
               .regime == dynamics::Regime::chaotic;
  } catch (const ComputationError &) {
    return false;
  }
}

verification::TransientAccuracy
report_transient_accuracy(Context &context, const Simulation &run,
                          const std::optional<hybrid::PointMotion> &start) {
  const hybrid::Trajectory &record = run.trajectory;
  if (!context.wants_accuracy()) {
    const verification::SteadyAccuracy unknown = unknown_errors(record.model);
    return {{},
            unknown.point,
            unknown.works,
            unknown.extremes,
            std::vector(record.events.size(),
                        hybrid::Event{.time = no_estimate, .tip = unknown.point})};
  }
  verification::ErrorEstimator estimator(context.discretisation());
  verification::TransientAccuracy accuracy =
      verification::transient_accuracy(estimator, record, start);
  report_accuracy(context, accuracy,
                  context.shows_tip_alone()
                      ? "the events and the final state"
                      : "the final state, the extremes and the times of the events");
  if (!accuracy.first_doubtful_time || std::isnan(accuracy.estimate))
    return accuracy;
  const double time = run.start_time + *accuracy.first_doubtful_time;
  context.json()["accuracy"]["holds_until"] = time;
  context.warn(fmt::format(
      "the {} hold to {:g} only before t = {:.4g}{}",
      context.shows_tip_alone() ? "events" : "times of the events", verification::tolerated_error,
      time,
      *accuracy.first_doubtful_time > record.model.slow_period() && ends_in_chaos(record)
          ? ". The motion is chaotic, so any model is right over a short time only; after that, "
            "only its statistics hold"
          : ""));
  return accuracy;
}

} // namespace

Simulation report_steady_state(Context &context, const dynamics::SteadyState &steady,
                               const dynamics::SettleOptions &options,
                               const std::optional<hybrid::State> &start) {
  context.print("origin", steady.origin);
  context.print("regime", verification::describe_regime(steady));
  verification::SteadyAccuracy errors = report_steady_accuracy(context, steady, options, start);
  const std::optional<verification::Outlook> outlook = include_scatter(errors, steady);
  if (steady.period > 0)
    context.print("cycle time", context.digits(steady.cycle_time, errors.cycle_time));
  if (!context.shows_tip_alone())
    print_section_values(context, "section positions", steady.section_positions,
                         errors.point.position);
  print_section_values(context, "section velocities", steady.section_velocities,
                       errors.point.velocity);
  if (steady.regime == dynamics::Regime::rest && !context.shows_tip_alone()) {
    const std::optional<double> position = dynamics::rest_position(steady.trajectory);
    context.print("position at rest", position
                                          ? context.digits(*position, errors.point.position)
                                          : "none: it goes on moving; use --duration to follow it");
    context.json()["rest_position"] = position ? nlohmann::json(*position) : nlohmann::json();
    context.print("recorded", fmt::format("until t = {:.4g}", steady.trajectory.duration()));
  }
  Simulation run{{}, steady.trajectory, 0.0, steady, {}, errors.point};
  report_extremes(context, run, errors.extremes, outlook);
  print_lyapunov(context, steady, errors.lyapunov);
  report_steady_energy(context, steady, errors.works);

  nlohmann::json &json = context.json();
  json["origin"] = steady.origin;
  json["regime"] = name(steady.regime);
  json["period"] = steady.period;
  json["symmetric"] = steady.is_symmetric && steady.trajectory.model.layout().is_symmetric;
  json["cycle_time"] = steady.cycle_time;
  json["section_positions"] = steady.section_positions;
  json["section_velocities"] = steady.section_velocities;
  json["accuracy"]["errors"].update({{"section_positions", errors.point.position},
                                     {"section_velocities", errors.point.velocity}});
  json["lyapunov"] = steady.lyapunov.value;
  json["lyapunov_error"] = steady.lyapunov.error;
  return run;
}

void report_transient(Context &context, Simulation &run,
                      const std::optional<hybrid::PointMotion> &start, const std::string &origin) {
  const hybrid::Trajectory &trajectory = run.trajectory;
  const hybrid::PointMotion last = trajectory.model.output_motion(trajectory.last_state.motion);
  context.print("origin", origin);
  context.print("events", fmt::format("{} until t = {:.10g}", trajectory.events.size(),
                                      run.start_time + trajectory.duration()));
  const verification::TransientAccuracy errors = report_transient_accuracy(context, run, start);
  run.output_error = errors.final;
  const hybrid::Layout &layout = trajectory.model.layout();
  context.print(context.shows_tip_alone() ? "tip at the end" : "output at the end",
                fmt::format("position {}, velocity {}{}",
                            context.digits(last.position, errors.final.position),
                            context.digits(last.velocity, errors.final.velocity),
                            layout.description.oscillator
                                ? fmt::format(", {} phase", name(trajectory.last_state.phase))
                                : ""));
  report_extremes(context, run, errors.extremes);
  report_energy(context, trajectory, "run", errors.works);
  print_events(context, run, errors.events);

  nlohmann::json &json = context.json();
  json["origin"] = origin;
  json["final"] = {{"time", run.start_time + trajectory.duration()},
                   {"position", last.position},
                   {"velocity", last.velocity}};
  json["accuracy"]["errors"]["final"] = {{"position", errors.final.position},
                                         {"velocity", errors.final.velocity}};
  json["events"] = nlohmann::json::array();
  for (const hybrid::Event &event : trajectory.events)
    json["events"].push_back({{"time", run.start_time + event.time},
                              {"kind", name(event.kind)},
                              {"attachment", layout.laws[event.attachment].label},
                              {"position", event.tip.position},
                              {"velocity", event.tip.velocity}});
}

} // namespace kickbeam::analysis
