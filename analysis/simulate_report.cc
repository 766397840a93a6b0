#include "simulate_report.h"

#include "accuracy_report.h"
#include "readings_report.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::analysis {
namespace {

/// The work in a @p ledger, whose time is @p count times the stretch named @p unit.
void report_energy(Context &context, const hybrid::EnergyLedger &ledger, std::string_view unit,
                   const verification::WorkErrors &errors, double count = 1.0) {
  const double input = ledger.input / count;
  const double dissipated = ledger.dissipated / count;
  context.print(unit == "run"     ? "energy in all"
                : unit == "cycle" ? "energy per cycle"
                                  : "energy per period",
                fmt::format("input {}, dissipated {}; the energy balance holds to {:.1e}",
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
  // A ring that only rubs leaves round-off there.
  if (constexpr double round_off = 1e-12; std::abs(ledger.contact) > round_off * ledger.friction)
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
  const char *const unit = record.model.layout().is_forced() ? "periods" : "cycles";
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

void report_extremes(Context &context, Simulation &run, const dynamics::Extremes &extremes,
                     const dynamics::Extremes &errors,
                     const std::optional<verification::Outlook> &outlook = std::nullopt) {
  const hybrid::Trajectory &record = run.trajectory;
  run.extremes = extremes;
  run.extreme_errors = errors;
  if (!record.model.layout().has_probes_alone())
    context.print("deflection",
                  fmt::format("from {} to {}", context.digits(extremes.least + 0.0, errors.least),
                              context.digits(extremes.greatest, errors.greatest)));
  const std::vector<std::string> names = record.model.attachment_names();
  for (std::size_t i = 0; i < names.size(); ++i)
    context.print(
        i == 0 ? "peak force" : "",
        fmt::format(
            "{} in {}{}", context.digits(extremes.peak_forces[i], errors.peak_forces[i]), names[i],
            record.model.layout().laws[i].law.has_impacts() ? ", apart from its impacts" : ""));
  context.json().update(json_of(extremes, names));
  context.json()["accuracy"]["errors"].update(json_of(errors, names));
  if (outlook)
    report_outlook(context, record, extremes, *outlook);
}

/// The @p errors of what adds up over time are those of one cycle, or of one return.
void report_steady_readings(Context &context, Simulation &run, const dynamics::SteadyState &steady,
                            dynamics::Readings errors) {
  const double cycles = steady.period > 0 ? steady.trajectory.duration() / steady.cycle_time : 1.0;
  for (dynamics::ContactReading &contact : errors.contacts)
    for (double *error : {&contact.count, &contact.time_in_contact, &contact.dissipated})
      *error *= std::max(cycles, 1.0);
  run.readings =
      verification::shown_readings(steady.trajectory, steady.regime == dynamics::Regime::rest);
  run.reading_errors = errors;
  report_readings(context, run);
  std::vector<double> relative;
  include_probe_errors(relative, run.readings, errors);
  if (context.wants_accuracy())
    report_probe_errors(context, relative,
                        steady.period > 0 || steady.regime == dynamics::Regime::rest);
}

void list_events(Context &context, const dynamics::Transient &transient, double start_time) {
  const auto item = [model = transient.model,
                     start_time](const hybrid::Event &event) -> nlohmann::json {
    return {{"time", start_time + event.time},
            {"kind", name(event.kind)},
            {"attachment", model.layout().laws[event.attachment].label},
            {"position", event.tip.position},
            {"velocity", event.tip.velocity}};
  };
  nlohmann::json &list = context.json()["events"] = nlohmann::json::array();
  if (transient.event_count == std::ssize(transient.first_events)) {
    std::ranges::transform(transient.first_events, std::back_inserter(list), item);
    return;
  }
  context.listing().long_key = "events";
  context.listing().long_list = [item, model = transient.model, start = transient.first_state,
                                 duration = transient.duration](const Listing::ItemVisitor &visit) {
    hybrid::Simulator simulator(model, start);
    while (const std::optional<hybrid::Event> event = simulator.next_event(duration))
      visit(item(*event));
  };
}

void report_steady_energy(Context &context, const dynamics::SteadyState &steady,
                          const verification::WorkErrors &errors) {
  const hybrid::Trajectory &record = steady.trajectory;
  const long returns =
      std::ranges::count_if(record.crossings, [](const hybrid::Crossing &crossing) {
        return !crossing.is_mirror && crossing.time > 0.0;
      });
  if (steady.regime == dynamics::Regime::rest || returns == 0)
    report_energy(context, energy_ledger(record), "run", errors);
  else if (steady.period == 0)
    report_energy(context, energy_ledger(record), "return", errors, static_cast<double>(returns));
  else if (returns == steady.period)
    report_energy(context, energy_ledger(record), "cycle", errors);
  else
    report_energy(
        context,
        energy_ledger(dynamics::record_returns(record.model, record.first_state, steady.period)),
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

void print_events(Context &context, const Simulation &run, const dynamics::Transient &transient,
                  const std::vector<hybrid::Event> &errors) {
  // With the rest of the result, they fit a screen.
  constexpr std::size_t most_shown = 20;
  constexpr std::string_view row = "{:>16}  {:<15}{:>16} {:>16}";
  const std::vector<hybrid::Event> &events = transient.first_events;
  const auto last_column = [&context](const std::string &text) {
    return context.shows_tip_alone() ? "" : "  " + text;
  };
  if (events.empty())
    return;
  context.print('\n' + fmt::format(row, "time", "event", "position", "velocity") +
                last_column("attachment"));
  for (std::size_t i = 0; i < std::min(most_shown, events.size()); ++i) {
    const hybrid::Event &event = events[i];
    // A kick ends at the centre, and a slider sticks and a port rests at the speed of its surface.
    // The round-off about that is no result.
    const hybrid::Law &law = context.model().layout().laws[event.attachment].law;
    const bool is_carried = event.kind == hybrid::EventKind::stick
                                ? law.pressed_by.empty()
                                : law.is_rigid() && event.kind != hybrid::EventKind::impact &&
                                      event.tip.velocity == law.speed;
    context.print(fmt::format(row, context.digits(run.start_time + event.time, errors[i].time),
                              name(event.kind),
                              event.kind == hybrid::EventKind::kick_end
                                  ? "0"
                                  : context.digits(event.tip.position, errors[i].tip.position),
                              is_carried
                                  ? fmt::format("{:.10g}", law.speed)
                                  : context.digits(event.tip.velocity, errors[i].tip.velocity)) +
                  last_column(context.model().layout().laws[event.attachment].label));
  }
  if (events.size() > most_shown)
    context.print(fmt::format("{:>16}  and {} more in events.csv", "",
                              transient.event_count - static_cast<long>(most_shown)));
}

/// Only a surface that moves or a formula can feed a motion without end.
void warn_of_growth(Context &context, const dynamics::Transient &transient) {
  constexpr Eigen::Index quarter = dynamics::Transient::mark_count / 4;
  constexpr double notable_growth = 1.5;
  const auto swing = [&transient](Eigen::Index part) {
    const auto marks = transient.marks.middleCols(part * quarter, quarter);
    return (marks.rowwise().maxCoeff() - marks.rowwise().minCoeff()).norm();
  };
  if (!transient.model.layout().drive.empty() && swing(3) > notable_growth * swing(1) &&
      swing(3) > swing(2) && swing(2) > swing(1))
    context.warn(fmt::format(
        "the motion grows: it swings {:.2g} times as far in the last quarter of "
        "the run as in the second. Friction or a formula may make the structure unstable, as "
        "in a brake that squeals. To see where that ends, give a longer --duration",
        swing(3) / swing(1)));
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

} // namespace

Simulation report_steady_state(Context &context, const dynamics::SteadyState &steady,
                               const dynamics::SettleOptions &options,
                               const std::optional<hybrid::State> &start) {
  context.print("motion", steady.origin);
  context.print("regime", verification::describe_regime(steady));
  verification::SteadyAccuracy errors = report_steady_accuracy(context, steady, options, start);
  const std::optional<verification::Outlook> outlook = include_scatter(errors, steady);
  if (steady.period > 0)
    context.print("cycle time", context.digits(steady.cycle_time, errors.cycle_time));
  if (!context.shows_tip_alone())
    print_section_values(context, "Poincaré position", steady.section_positions,
                         errors.point.position);
  print_section_values(context, "Poincaré velocity", steady.section_velocities,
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
  if (!context.shows_tip_alone())
    report_extremes(context, run, dynamics::extremes_of(steady.trajectory), errors.extremes,
                    outlook);
  report_steady_readings(context, run, steady, errors.readings);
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

void report_transient(Context &context, Simulation &run, const dynamics::Transient &transient,
                      const std::optional<hybrid::PointMotion> &start, const std::string &origin) {
  const hybrid::Trajectory &trajectory = run.trajectory;
  const hybrid::PointMotion last = trajectory.model.output_motion(trajectory.last_state.motion);
  warn_of_growth(context, transient);
  context.print("events", fmt::format("{} until t = {:.10g}", transient.event_count,
                                      run.start_time + trajectory.duration()));
  const verification::TransientAccuracy errors =
      report_transient_accuracy(context, transient, start, run.start_time);
  run.output_error = errors.final;
  const hybrid::Layout &layout = trajectory.model.layout();
  if (!layout.has_probes_alone())
    context.print(context.shows_tip_alone() ? "tip at the end" : "output at the end",
                  fmt::format("position {}, velocity {}{}",
                              context.digits(last.position, errors.final.position),
                              context.digits(last.velocity, errors.final.velocity),
                              layout.description.oscillator
                                  ? fmt::format(", {} phase", name(trajectory.last_state.phase))
                                  : ""));
  if (!context.shows_tip_alone())
    report_extremes(context, run, transient.extremes, errors.extremes);
  run.readings = transient.readings;
  run.reading_errors = errors.readings;
  report_readings(context, run);
  report_energy(context, transient.ledger, "run", errors.works);
  print_events(context, run, transient, errors.events);

  nlohmann::json &json = context.json();
  json["origin"] = origin;
  json["final"] = {{"time", run.start_time + trajectory.duration()},
                   {"position", last.position},
                   {"velocity", last.velocity}};
  json["accuracy"]["errors"]["final"] = {{"position", errors.final.position},
                                         {"velocity", errors.final.velocity}};
  json["duration"] = transient.duration;
  list_events(context, transient, run.start_time);
}

} // namespace kickbeam::analysis
