#include "report/sketch/symbols.h"

#include "report/sketch/drawing.h"

#include <kickbeam/hybrid/layout.h>

#include <fmt/format.h>

namespace kickbeam::verification::drawing {
namespace {

/// A coil and a dashpot, each 20 long.
const std::string coil = "v-2l6-2l-12-4l12-4l-12-4l6-2v-2";
const std::string dashpot = "v-8m-3 0h6m-8 4v-10h10v10m-5-10v-6";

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

Symbol applied_force(Symbol symbol, double amplitude, double constant) {
  std::vector<std::string> terms;
  if (constant != 0.0 || amplitude == 0.0)
    terms.push_back(fmt::format("{:.4g}", constant));
  if (amplitude != 0.0)
    terms.push_back(fmt::format("{:.4g} sin ωt", amplitude));
  symbol.note = fmt::format("{}", fmt::join(terms, " + "));
  symbol.is_above = amplitude != 0.0 || constant >= 0.0;
  symbol.shape = arrow_shape + (amplitude != 0.0 ? "M-5-9l5 9l5-9" : "");
  symbol.color = load_color;
  symbol.mount = Symbol::Mount::loose;
  return symbol;
}

/// A kind that has no symbol of its own is drawn by what it does.
void add_attachment(const Attachment &attachment, const std::string &label,
                    std::vector<Symbol> &symbols) {
  const hybrid::Action action = hybrid::kind_named(attachment.kind).act(attachment);
  Symbol symbol{.kind = attachment.kind,
                .at = attachment.number("at"),
                .color = action.law ? switching_color : ink,
                .title = label};
  if (attachment.values.contains("against"))
    symbol.against = attachment.number("against");

  if (attachment.kind == "stop") {
    const auto &side = std::get<std::string>(attachment.values.at("side"));
    const double gap = attachment.number("gap");
    symbol.shape = fmt::format("M-9 {0}h18M0 {0}V-12{1}v-4", gap > 0.0 ? -8 : -1, coil);
    if (side == "both") {
      symbols.push_back(symbol);
      symbols.back().title.clear();
    }
    symbol.is_above = side != "below";
    symbol.note = fmt::format("gap {:.4g}", gap);
  } else if (attachment.kind == "friction") {
    symbol.shape = "M0 0" + coil + "v-3m-4 0h8v-8h-8zM5-19v-17M-14-27h9m-4-3l4 3l-4 3";
    symbol.note = fmt::format("limit {:.4g}", attachment.number("limit"));
  } else if (action.law) {
    symbol.shape = spring_shape + "M-10-8l20-20m-6 1l6-1l-1 6";
  } else if (action.mass != 0.0) {
    symbol.shape = weight_shape;
    symbol.mount = Symbol::Mount::mark;
    symbol.note = fmt::format("m {:.4g}", action.mass);
  } else if (action.stiffness != 0.0 || action.damping != 0.0) {
    symbol = linear_spring(symbol, action.stiffness, action.damping);
  } else if (action.amplitude != 0.0 || action.constant != 0.0) {
    symbol = applied_force(symbol, action.amplitude, action.constant);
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

} // namespace

std::vector<Symbol> symbols_of(const Case &description) {
  std::vector<Symbol> symbols;
  for (std::size_t i = 0; i < description.attachments.size(); ++i)
    add_attachment(description.attachments[i], hybrid::label_of(description, i), symbols);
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
  return symbols;
}

} // namespace kickbeam::verification::drawing
