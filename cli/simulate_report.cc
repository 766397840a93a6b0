#include "simulate_report.h"

#include "accuracy_report.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace kickbeam::cli {
namespace {

/// The work done during the @p trajectory, which is @p count times the stretch named @p unit.
void report_energy(Context &context, const hybrid::Trajectory &trajectory, std::string_view unit,
                   const verification::WorkErrors &errors, double count = 1.0) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(trajectory);
  const double input = ledger.input / count;
  const double dissipated = ledger.dissipated / count;
  context.print(fmt::format("energy per {}", unit),
                fmt::format("input {}, dissipated {}; the ledger closes to {:.1e}",
                            io::format_supported(input, errors.input),
                            io::format_supported(dissipated, errors.dissipated),
                            ledger.relative_residual()));
  context.json()["accuracy"]["errors"]["energy"] = {{"input", errors.input},
                                                    {"dissipated", errors.dissipated}};
  context.json()["energy"] = {{"input", input},
                              {"dissipated", dissipated},
                              {"per", unit},
                              {"residual", ledger.relative_residual()}};
  if (trajectory.model.layout().is_paper)
    return;
  context.json()["energy"].update(
      {{"contact", ledger.contact / count}, {"friction", ledger.friction / count}});
  if (ledger.contact != 0.0)
    context.print("  lost in contact",
                  io::format_supported(ledger.contact / count, errors.contact));
  if (ledger.friction != 0.0)
    context.print("  lost in friction",
                  io::format_supported(ledger.friction / count, errors.friction));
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

void report_extremes(Context &context, const hybrid::Trajectory &record,
                     const dynamics::Extremes &errors,
                     const std::optional<verification::Outlook> &outlook = std::nullopt) {
  if (record.model.layout().is_paper)
    return;
  const dynamics::Extremes extremes = dynamics::extremes_of(record);
  context.print("deflection",
                fmt::format("from {} to {}",
                            io::format_supported(extremes.least + 0.0, errors.least),
                            io::format_supported(extremes.greatest, errors.greatest)));
  const std::vector<std::string> names = record.model.attachment_names();
  for (std::size_t i = 0; i < names.size(); ++i)
    context.print(i == 0 ? "peak force" : "",
                  fmt::format("{} in {}",
                              io::format_supported(extremes.peak_forces[i], errors.peak_forces[i]),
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
  constexpr std::size_t most_shown = 16;
  constexpr std::size_t per_line = 4;
  const std::size_t shown = std::min(most_shown, values.size());
  for (std::size_t first = 0; first < shown; first += per_line) {
    std::vector<std::string> texts;
    for (std::size_t i = first; i < std::min(first + per_line, shown); ++i)
      texts.push_back(io::format_supported(values[i], error));
    context.print(first == 0 ? label : "", fmt::format("{}", fmt::join(texts, "  ")));
  }
  if (shown < values.size())
    context.print("", fmt::format("and {} more", values.size() - shown));
}

/// A kick ends at the centre by definition, and the round-off about that is no result.
std::string position_text(const hybrid::Event &event, double error) {
  return event.kind == hybrid::EventKind::kick_end
             ? "0"
             : io::format_supported(event.tip.position, error);
}

void print_events(Context &context, const hybrid::Trajectory &record,
                  const std::vector<hybrid::Event> &errors) {
  constexpr std::size_t most_shown = 20;
  const std::vector<hybrid::Event> &events = record.events;
  const hybrid::Layout &layout = record.model.layout();
  const auto last_column = [&layout](const std::string &text) {
    return layout.is_paper ? "" : "  " + text;
  };
  if (events.empty())
    return;
  context.print(
      fmt::format("\n{:>16}  {:<15}{:>16}{:>17}", "time", "event", "position", "velocity") +
      last_column("attachment"));
  for (std::size_t i = 0; i < std::min(most_shown, events.size()); ++i)
    context.print(
        fmt::format("{:>16}  {:<15}{:>16} {:>16}",
                    io::format_supported(events[i].time, errors[i].time), name(events[i].kind),
                    position_text(events[i], errors[i].tip.position),
                    events[i].kind == hybrid::EventKind::stick
                        ? "0"
                        : io::format_supported(events[i].tip.velocity, errors[i].tip.velocity)) +
        last_column(layout.laws[events[i].attachment].label));
  if (events.size() > most_shown)
    context.print(fmt::format("{:>16}  and {} more in events.csv", "", events.size() - most_shown));
}

void print_lyapunov(Context &context, const dynamics::Estimate &lyapunov, double model_error) {
  if (!std::isfinite(lyapunov.value))
    return;
  // In chaos there is only the statistical error, which is shown as such.
  context.print("Lyapunov exponent",
                std::isnan(model_error)
                    ? fmt::format("{:.3g} ± {:.1g} per unit time", lyapunov.value, lyapunov.error)
                    : io::format_supported(lyapunov.value, model_error + lyapunov.error, 6) +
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

void report_transient_accuracy(Context &context, const hybrid::Trajectory &record,
                               const verification::TransientAccuracy &accuracy) {
  const bool is_paper = record.model.layout().is_paper;
  report_accuracy(context, accuracy,
                  is_paper ? "the events and the final state"
                           : "the final state, the extremes and the times of the events");
  if (!accuracy.first_doubtful_time || std::isnan(accuracy.estimate))
    return;
  const double time = *accuracy.first_doubtful_time;
  context.json()["accuracy"]["holds_until"] = time;
  context.warn(fmt::format(
      "the {} hold to {:g} only before t = {:.4g}{}", is_paper ? "events" : "times of the events",
      verification::tolerated_error, time,
      time > record.model.slow_period() && ends_in_chaos(record)
          ? ". The motion is chaotic, so any model is right over a short time only; after that, "
            "only its statistics hold"
          : ""));
}

} // namespace

void report_steady_state(Context &context, const dynamics::SteadyState &steady,
                         const dynamics::SettleOptions &options) {
  context.print("origin", steady.origin);
  context.print("regime", verification::describe_regime(steady));
  verification::SteadyAccuracy errors = report_steady_accuracy(context, steady, options);
  const std::optional<verification::Outlook> outlook = include_scatter(errors, steady);
  if (steady.period > 0)
    context.print("cycle time", io::format_supported(steady.cycle_time, errors.cycle_time));
  if (!steady.trajectory.model.layout().is_paper)
    print_section_values(context, "section positions", steady.section_positions,
                         errors.point.position);
  print_section_values(context, "section velocities", steady.section_velocities,
                       errors.point.velocity);
  if (steady.regime == dynamics::Regime::rest && !steady.trajectory.model.layout().is_paper) {
    const std::optional<double> position = dynamics::rest_position(steady.trajectory);
    context.print("position at rest", position
                                          ? io::format_supported(*position, errors.point.position)
                                          : "none: it goes on moving; use --duration to follow it");
    context.json()["rest_position"] = position ? nlohmann::json(*position) : nlohmann::json();
    context.print("recorded", fmt::format("until t = {:.4g}", steady.trajectory.duration()));
  }
  report_extremes(context, steady.trajectory, errors.extremes, outlook);
  const dynamics::Estimate &lyapunov = steady.lyapunov;
  print_lyapunov(context, lyapunov, errors.lyapunov);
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
  json["lyapunov"] = lyapunov.value;
  json["lyapunov_error"] = lyapunov.error;
}

void report_transient(Context &context, const hybrid::Trajectory &trajectory,
                      const std::optional<hybrid::Tip> &start, const std::string &origin) {
  const hybrid::Tip last = trajectory.model.tip(trajectory.last_state.motion);
  context.print("origin", origin);
  context.print("events", fmt::format("{} until t = {:.10g}", trajectory.events.size(),
                                      trajectory.duration()));
  verification::ErrorEstimator estimator(context.chosen_model().discretisation);
  const verification::TransientAccuracy errors =
      verification::transient_accuracy(estimator, trajectory, start);
  report_transient_accuracy(context, trajectory, errors);
  const hybrid::Layout &layout = trajectory.model.layout();
  context.print(layout.is_paper ? "tip at the end" : "output at the end",
                fmt::format("position {}, velocity {}{}",
                            io::format_supported(last.position, errors.final.position),
                            io::format_supported(last.velocity, errors.final.velocity),
                            layout.description.oscillator
                                ? fmt::format(", {} phase", name(trajectory.last_state.phase))
                                : ""));
  report_extremes(context, trajectory, errors.extremes);
  report_energy(context, trajectory, "run", errors.works);
  print_events(context, trajectory, errors.events);

  nlohmann::json &json = context.json();
  json["origin"] = origin;
  json["final"] = {{"position", last.position}, {"velocity", last.velocity}};
  json["accuracy"]["errors"]["final"] = {{"position", errors.final.position},
                                         {"velocity", errors.final.velocity}};
  json["events"] = nlohmann::json::array();
  for (const hybrid::Event &event : trajectory.events)
    json["events"].push_back({{"time", event.time},
                              {"kind", name(event.kind)},
                              {"attachment", layout.laws[event.attachment].label},
                              {"position", event.tip.position},
                              {"velocity", event.tip.velocity}});
}

} // namespace kickbeam::cli
