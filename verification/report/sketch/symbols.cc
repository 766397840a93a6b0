#include "report/sketch/symbols.h"

#include "report/sketch/drawing.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

namespace kickbeam::verification::drawing {
namespace {

/// A coil, a dashpot and a rigid rod, each 20 long.
const std::string coil = "v-2l6-2l-12-4l12-4l-12-4l6-2v-2";
const std::string dashpot = "v-8m-3 0h6m-8 4v-10h10v10m-5-10v-6";
const std::string rod = "v-20";

const std::string spring_shape = "M0 0v-8" + coil + "v-8";
const std::string arrow_shape = "M0 0v-36m-5 9l5-9l5 9";
const std::string weight_shape = "M0 8a8 8 0 1 0 0-16a8 8 0 1 0 0 16z";

Symbol linear_spring(Symbol symbol, double stiffness, double damping) {
  symbol.shape = damping == 0.0     ? spring_shape
                 : stiffness == 0.0 ? "M0 0v-8" + dashpot + "v-8"
                                    : "M0 0v-8h-7" + coil + "h14M0-8h7" + dashpot + "M0-28v-8";
  symbol.note =
      stiffness != 0.0 ? fmt::format("k {:.4g}", stiffness) : fmt::format("c {:.4g}", damping);
  return symbol;
}

/// As in "sin 2ωt", "sin(ωt + 40°)" or "× quake".
std::string time_law_text(const Attachment &load) {
  if (load.has("signal"))
    return "× " + io::shortened(load.text("signal"), 14);
  const auto number = [&](const char *key, double usual) {
    return load.has(key) ? load.number(key) : usual;
  };
  const double harmonic = number("harmonic", 1.0);
  const double phase = number("phase_degrees", 0.0);
  const std::string angle = harmonic == 1.0 ? "ωt" : fmt::format("{:.4g}ωt", harmonic);
  return phase == 0.0
             ? "sin " + angle
             : fmt::format("sin({} {} {:.4g}°)", angle, phase > 0.0 ? "+" : "−", std::abs(phase));
}

std::string load_text(const Attachment &load, double amplitude, double constant) {
  std::vector<std::string> terms;
  if (constant != 0.0 || amplitude == 0.0)
    terms.push_back(fmt::format("{:.4g}", constant));
  if (amplitude != 0.0)
    terms.push_back(fmt::format("{:.4g} {}", amplitude, time_law_text(load)));
  return fmt::format("{}", fmt::join(terms, " + "));
}

Symbol applied_force(Symbol symbol, const Attachment &load, double amplitude, double constant) {
  symbol.note = load_text(load, amplitude, constant) + (symbol.extent ? " per length" : "");
  symbol.is_above = amplitude != 0.0 || constant >= 0.0;
  symbol.shape = arrow_shape + (amplitude != 0.0 ? "M-5-9l5 9l5-9" : "");
  symbol.color = load_color;
  symbol.mount = Symbol::Mount::loose;
  return symbol;
}

/// A kind that has no symbol of its own is drawn by what it does.
void add_attachment(const Case &description, std::size_t index, std::vector<Symbol> &symbols) {
  const Attachment &attachment = description.attachments[index];
  const hybrid::Action action = hybrid::kind_named(attachment.kind).act(attachment);
  const std::vector<hybrid::Port> ports = hybrid::ports_of(description, attachment);
  Symbol symbol{.kind = attachment.kind,
                .at = ports.empty() ? 0.0 : ports[0].at,
                .color = action.law ? switching_color : ink,
                .title = hybrid::label_of(description, index)};
  if (!attachment.has("at")) {
    const hybrid::Spread line = hybrid::spread_of(description, attachment);
    symbol.extent = {line.from, line.to};
    symbol.at = (line.from + line.to) / 2;
  }
  if (!ports.empty())
    symbol.against = ports[0].against;
  if (!description.matrices && attachment.has("direction") && attachment.number("direction") == 2)
    symbol.title += ", direction 2";

  if (attachment.kind == "ring") {
    symbol.shape = "M0-9a5 9 0 1 0 0 18a5 9 0 1 0 0-18V-12" + coil + "v-4";
    symbol.note = fmt::format("gap {:.4g}", attachment.number("gap"));
    if (description.matrices) {
      symbols.push_back(symbol);
      symbols.back().at = ports[1].at;
      symbols.back().against = ports[1].against;
    }
  } else if (attachment.kind == "stop") {
    const auto &side = std::get<std::string>(attachment.values.at("side"));
    const double gap = attachment.number("gap");
    const bool is_rigid = attachment.has("restitution");
    symbol.shape =
        fmt::format("M-9 {0}h18M0 {0}V-12{1}v-4", gap > 0.0 ? -8 : -1, is_rigid ? rod : coil);
    if (side == "both") {
      symbols.push_back(symbol);
      symbols.back().title.clear();
    }
    symbol.is_above = side != "below";
    symbol.note = fmt::format("gap {:.4g}", gap) +
                  (is_rigid ? fmt::format(", e {:.3g}", attachment.number("restitution")) : "");
  } else if (attachment.kind == "friction") {
    symbol.shape = "M0 0" + (attachment.has("stiffness") ? coil : rod) +
                   "v-3m-4 0h8v-8h-8zM5-19v-17M-14-27h9m-4-3l4 3l-4 3";
    symbol.note = attachment.has("limit")
                      ? fmt::format("limit {:.4g}", attachment.number("limit"))
                      : fmt::format("μ {:.4g}", attachment.number("coefficient"));
    if (const double speed = hybrid::number_in(attachment, "speed"); speed != 0.0)
      symbol.note += fmt::format(", speed {:.4g}", speed);
  } else if (attachment.kind == "unbalance") {
    symbol = applied_force(symbol, attachment, action.amplitude, 0.0);
    symbol.shape =
        "M0 0v-16a10 10 0 1 1 0-20a10 10 0 1 1 0 20M0-26l3-3a2 2 0 1 1 3-3a2 2 0 1 1-3 3";
    symbol.note = fmt::format("mr {:.4g} {}", action.amplitude, time_law_text(attachment));
  } else if (action.law) {
    symbol.shape = spring_shape + "M-10-8l20-20m-6 1l6-1l-1 6";
  } else if (action.mass != 0.0) {
    symbol.shape = weight_shape;
    symbol.mount = Symbol::Mount::mark;
    symbol.note = fmt::format("m {:.4g}", action.mass);
  } else if (action.stiffness != 0.0 || action.damping != 0.0) {
    symbol = linear_spring(symbol, action.stiffness, action.damping);
  } else if (action.amplitude != 0.0 || action.constant != 0.0) {
    symbol = applied_force(symbol, attachment, action.amplitude, action.constant);
  } else {
    symbol.mount = Symbol::Mount::mark;
    symbol.note = "no effect";
  }
  symbols.push_back(symbol);
}

void add_oscillator(const hybrid::Oscillator &oscillator, double tip,
                    std::vector<Symbol> &symbols) {
  if (oscillator.tip_mass != 0.0)
    symbols.push_back({.kind = "mass",
                       .at = tip,
                       .shape = weight_shape,
                       .color = ink,
                       .mount = Symbol::Mount::mark,
                       .title = "tip mass",
                       .note = fmt::format("m {:.4g}", oscillator.tip_mass)});
  if (oscillator.tip_stiffness != 0.0)
    symbols.push_back({.kind = "spring",
                       .at = tip,
                       .shape = spring_shape,
                       .color = switching_color,
                       .title = "spring",
                       .note = fmt::format("k {:.4g} if |y| < {:.4g}", oscillator.tip_stiffness,
                                           oscillator.zone_width / 2)});
  if (oscillator.kick != 0.0)
    symbols.push_back({.kind = "kick",
                       .at = tip,
                       .is_above = true,
                       .shape = arrow_shape,
                       .color = load_color,
                       .mount = Symbol::Mount::loose,
                       .title = "kick",
                       .note = fmt::format("F {:.6g} if |v| > {:.4g}", oscillator.kick,
                                           oscillator.critical_speed)});
}

bool has_no_place(const Attachment &attachment) {
  return attachment.kind == "base" || attachment.has("vector");
}

/// The first few that are at a point of the structure. That of a solid's stress is a whole node.
std::vector<Symbol> probe_symbols(const Case &description) {
  constexpr std::size_t most_drawn = 4;
  std::vector<Symbol> symbols;
  for (std::size_t i = 0; i < description.probes.size() && symbols.size() < most_drawn; ++i)
    if (const Entry &probe = description.probes[i];
        probe.has("at") && !hybrid::is_stress_of_solid(description, probe))
      symbols.push_back(
          {.kind = "probe",
           .at = probe.number("at"),
           .shape = "M0 0l4-8h-8z",
           .color = output_color,
           .mount = Symbol::Mount::mark,
           .title = hybrid::label_of(description.probes, i),
           .note = (probe.has("against") ? "relative " : "") + hybrid::quantity_of(probe)});
  return symbols;
}

} // namespace

std::vector<double> marked_points(const Case &description) {
  std::vector<double> points = hybrid::Layout(description).points();
  for (const Symbol &probe : probe_symbols(description))
    if (!std::ranges::binary_search(points, probe.at))
      points.insert(std::ranges::upper_bound(points, probe.at), probe.at);
  return points;
}

std::vector<std::string> load_lines(const Case &description) {
  constexpr std::size_t most_lines = 4;
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < description.attachments.size(); ++i)
    if (const Attachment &load = description.attachments[i]; has_no_place(load))
      lines.push_back(fmt::format(
          "{}: {} {}{}", io::shortened(hybrid::label_of(description, i), 20),
          load.kind == "base" ? "base acceleration" : "load vector times",
          load_text(load, load.number("amplitude"), load.number("constant")),
          load.has("direction") ? fmt::format(" in direction {}", load.number("direction")) : ""));
  if (const std::size_t count = lines.size(); count > most_lines) {
    lines.resize(most_lines);
    lines.back() = fmt::format("and {} more such loads", count - most_lines + 1);
  }
  return lines;
}

std::string probes_line(const Case &description) {
  const std::size_t others = description.probes.size() - probe_symbols(description).size();
  return others == 0
             ? ""
             : fmt::format("{} {} not drawn", others, others == 1 ? "probe is" : "probes are");
}

std::vector<Symbol> symbols_of(const Case &description) {
  std::vector<Symbol> symbols;
  for (std::size_t i = 0; i < description.attachments.size(); ++i)
    if (!has_no_place(description.attachments[i]))
      add_attachment(description, i, symbols);
  if (description.oscillator)
    add_oscillator(*description.oscillator, hybrid::far_end(description), symbols);
  const hybrid::Layout layout(description);
  symbols.push_back({.kind = "output",
                     .at = layout.ports[layout.output].at,
                     .is_above = true,
                     .shape = "M0 4l4-4l-4-4l-4 4z",
                     .color = output_color,
                     .mount = Symbol::Mount::mark,
                     .title = "output"});
  std::ranges::copy(probe_symbols(description), std::back_inserter(symbols));
  return symbols;
}

} // namespace kickbeam::verification::drawing
