#include "readings_report.h"

#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <cmath>

namespace kickbeam::analysis {
namespace {

/// With the rest of the result, they fit a screen. The JSON object has all.
constexpr std::size_t most_printed_readings = 20;

nlohmann::json json_of(const dynamics::ProbeReading &probe, double start_time = 0.0) {
  return {{"least", probe.least},
          {"greatest", probe.greatest},
          {"time_of_peak", start_time + probe.time_of_peak},
          {"rms", probe.rms},
          {"final", probe.final}};
}

/// With the keys that another @p reading has.
nlohmann::json json_of(const dynamics::ContactReading &contact,
                       const dynamics::ContactReading &reading) {
  nlohmann::json json{{"count", contact.count},
                      {"peak_force", contact.peak_force},
                      {"time_in_contact", contact.time_in_contact},
                      {"dissipated", contact.dissipated}};
  if (reading.work_rate)
    json["work_rate"] = contact.work_rate.value_or(0.0);
  if (reading.peak_impulse)
    json["peak_impulse"] = contact.peak_impulse.value_or(0.0);
  return json;
}

void print_probe(Context &context, const dynamics::ProbeReading &probe,
                 const dynamics::ProbeReading &error, double start_time) {
  context.print("probe " + probe.name,
                fmt::format("from {} to {}, RMS {}", context.digits(probe.least, error.least),
                            context.digits(probe.greatest, error.greatest),
                            context.digits(probe.rms, error.rms)));
  // A peak is flat, so its time has half the digits of its height.
  context.print("",
                fmt::format("largest at t = {}; final value {}",
                            context.digits(start_time + probe.time_of_peak, error.time_of_peak, 6),
                            context.digits(probe.final, error.final)));
}

void print_contact(Context &context, const dynamics::ContactReading &contact,
                   const dynamics::ContactReading &error, const std::string &kind) {
  const bool is_wall = kind == "stop" || kind == "ring";
  if (kind == "spring" || kind == "formula") {
    if (contact.dissipated != 0.0)
      context.print(contact.name,
                    "takes the work " + context.digits(contact.dissipated, error.dissipated));
    return;
  }
  std::string text = fmt::format("{:.0f}{} {}", contact.count,
                                 error.count >= 1.0 ? fmt::format(" ± {:.0f}", error.count) : "",
                                 kind == "friction"     ? "slip"
                                 : contact.peak_impulse ? "impact"
                                 : is_wall              ? "contact"
                                                        : "change");
  text += contact.count == 1.0 ? "" : "s";
  if (contact.peak_impulse && contact.count > 0.0)
    text +=
        ", peak impulse " + context.digits(*contact.peak_impulse, error.peak_impulse.value_or(0.0));
  if (contact.peak_impulse ? contact.time_in_contact > 0.0 : is_wall)
    text += (contact.peak_impulse ? ", resting for a time of " : ", closed for a time of ") +
            context.digits(contact.time_in_contact, error.time_in_contact);
  if (contact.dissipated != 0.0)
    text += ", dissipating " + context.digits(contact.dissipated, error.dissipated);
  if (contact.work_rate)
    text += ", work rate " + context.digits(*contact.work_rate, error.work_rate.value_or(0.0));
  context.print(contact.name, text);
}

} // namespace

void report_readings(Context &context, const Simulation &run) {
  const auto &[probes, contacts] = run.readings;
  nlohmann::json &json = context.json();
  json["probes"] = nlohmann::json::object();
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const dynamics::ProbeReading &error = run.reading_errors.probes[i];
    json["probes"][probes[i].name] = json_of(probes[i], run.start_time);
    json["accuracy"]["errors"]["probes"][probes[i].name] = json_of(error);
    if (i < most_printed_readings)
      print_probe(context, probes[i], error, run.start_time);
  }
  if (probes.size() > most_printed_readings)
    context.print("", fmt::format("and {} more probes, which --json gives",
                                  probes.size() - most_printed_readings));
  if (context.shows_tip_alone())
    return;

  json["contacts"] = nlohmann::json::object();
  const hybrid::Layout &layout = run.trajectory.model.layout();
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    const dynamics::ContactReading &error = run.reading_errors.contacts[i];
    json["contacts"][contacts[i].name] = json_of(contacts[i], contacts[i]);
    json["contacts"][contacts[i].name]["count"] = std::lround(contacts[i].count);
    json["accuracy"]["errors"]["contacts"][contacts[i].name] = json_of(error, contacts[i]);
    if (const std::optional<std::size_t> &source = layout.laws[i].source;
        source && i < most_printed_readings) {
      const Attachment &given = layout.description.attachments[*source];
      print_contact(context, contacts[i], error, given.kind);
      if (contacts[i].work_rate && !given.has("coefficient"))
        context.print("", "the work rate takes the limit for the normal force. Give a coefficient "
                          "to correct that");
    }
  }
}

} // namespace kickbeam::analysis
