#include "simulate_report.h"

#include <kickbeam/hybrid/energy_ledger.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace kickbeam::cli {
namespace {

/// The work done during the @p trajectory, which is @p count times the stretch named @p unit.
void report_energy(Context &context, const hybrid::Trajectory &trajectory, std::string_view unit,
                   double count = 1.0) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(trajectory);
  const double input = ledger.input / count;
  const double dissipated = ledger.dissipated / count;
  context.print(fmt::format("energy per {}", unit),
                fmt::format("input {:.9g}, dissipated {:.9g}; the ledger closes to {:.1e}", input,
                            dissipated, ledger.relative_residual()));
  context.json()["energy"] = {{"input", input},
                              {"dissipated", dissipated},
                              {"per", unit},
                              {"residual", ledger.relative_residual()}};
}

void report_steady_energy(Context &context, const dynamics::SteadyState &steady) {
  const hybrid::Trajectory &record = steady.trajectory;
  const long returns =
      std::count_if(record.events.begin(), record.events.end(), [](const hybrid::Event &event) {
        return event.is_on_section() && event.time > 0.0;
      });
  if (steady.regime == dynamics::Regime::rest || returns == 0)
    report_energy(context, record, "run");
  else if (steady.period == 0)
    report_energy(context, record, "return", static_cast<double>(returns));
  else if (returns == steady.period)
    report_energy(context, record, "cycle");
  else
    report_energy(context,
                  dynamics::record_returns(record.model, record.first_state, steady.period),
                  "cycle");
}

void print_section_velocities(Context &context, const std::vector<double> &velocities) {
  constexpr std::size_t most_shown = 16;
  constexpr std::size_t per_line = 4;
  const std::size_t shown = std::min(most_shown, velocities.size());
  for (std::size_t i = 0; i < shown; i += per_line) {
    const double *const first = velocities.data() + i;
    context.print(
        i == 0 ? "section velocities" : "",
        fmt::format("{:#.9g}", fmt::join(first, first + std::min(per_line, shown - i), "  ")));
  }
  if (shown < velocities.size())
    context.print("", fmt::format("and {} more", velocities.size() - shown));
}

void print_events(Context &context, const std::vector<hybrid::Event> &events) {
  constexpr std::size_t most_shown = 20;
  if (events.empty())
    return;
  context.print(
      fmt::format("\n{:>16}  {:<15}{:>16}{:>17}", "time", "event", "position", "velocity"));
  for (std::size_t i = 0; i < std::min(most_shown, events.size()); ++i)
    context.print(fmt::format("{:>#16.10g}  {:<15}{:>16.9g}{:>#17.9g}", events[i].time,
                              name(events[i].kind), events[i].tip.position,
                              events[i].tip.velocity));
  if (events.size() > most_shown)
    context.print(fmt::format("{:>16}  and {} more in events.csv", "", events.size() - most_shown));
}

} // namespace

std::string describe_regime(const dynamics::SteadyState &steady) {
  std::string text(name(steady.regime));
  if (steady.regime == dynamics::Regime::rest)
    return text + ": the tip never reaches the zone's edge again";
  if (steady.regime == dynamics::Regime::unsettled)
    return text + fmt::format(" after {} returns", steady.returns);
  if (steady.regime == dynamics::Regime::periodic)
    text += fmt::format(", period {}", steady.period);
  return text + (steady.is_symmetric ? ", symmetric" : ", one of two mirror twins");
}

void report_steady_state(Context &context, const dynamics::SteadyState &steady) {
  context.print("origin", steady.origin);
  context.print("regime", describe_regime(steady));
  if (steady.period > 0)
    context.print("cycle time", fmt::format("{:.10g}", steady.cycle_time));
  print_section_velocities(context, steady.section_velocities);
  const dynamics::Estimate &lyapunov = steady.lyapunov;
  if (std::isfinite(lyapunov.value))
    context.print("Lyapunov exponent",
                  lyapunov.error > 1e-6 * std::abs(lyapunov.value)
                      ? fmt::format("{:.4g} ± {:.2g} per unit time", lyapunov.value, lyapunov.error)
                      : fmt::format("{:.6g} per unit time", lyapunov.value));
  report_steady_energy(context, steady);

  nlohmann::json &json = context.json();
  json["origin"] = steady.origin;
  json["regime"] = name(steady.regime);
  json["period"] = steady.period;
  json["symmetric"] = steady.is_symmetric;
  json["cycle_time"] = steady.cycle_time;
  json["section_velocities"] = steady.section_velocities;
  json["lyapunov"] = lyapunov.value;
  json["lyapunov_error"] = lyapunov.error;
}

void report_transient(Context &context, const hybrid::Trajectory &trajectory,
                      const std::string &origin) {
  const hybrid::Tip last = trajectory.model.tip(trajectory.last_state.motion);
  context.print("origin", origin);
  context.print("events", fmt::format("{} until t = {:.10g}", trajectory.events.size(),
                                      trajectory.duration()));
  context.print("tip at the end",
                fmt::format("position {:.9g}, velocity {:.9g}, {} phase", last.position,
                            last.velocity, name(trajectory.last_state.phase)));
  report_energy(context, trajectory, "run");
  print_events(context, trajectory.events);

  nlohmann::json &json = context.json();
  json["origin"] = origin;
  json["events"] = nlohmann::json::array();
  for (const hybrid::Event &event : trajectory.events)
    json["events"].push_back({{"time", event.time},
                              {"kind", name(event.kind)},
                              {"position", event.tip.position},
                              {"velocity", event.tip.velocity}});
}

} // namespace kickbeam::cli
