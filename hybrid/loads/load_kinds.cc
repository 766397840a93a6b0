// The tables [[force]], [[base]] and [[unbalance]].

#include <kickbeam/general/spelling.h>
#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam {

Force::operator Attachment() const {
  return hybrid::attachment_at("force", name, at, {},
                               {{"amplitude", amplitude}, {"constant", constant}});
}

namespace hybrid {
namespace {

/// With the keys of a time law after the given ones.
std::vector<Key> with_time_law(std::vector<Key> keys) {
  keys.insert(keys.end(), {optional_key({.name = "signal", .is_text = true}),
                           optional_key({"harmonic", "", Range::positive, 1.0}),
                           optional_key({"phase_degrees", "degrees", Range::any, 0.0})});
  return keys;
}

Action constant_and_amplitude(const Attachment &given) {
  return {.constant = given.number("constant"), .amplitude = given.number("amplitude")};
}

void check_place_of_force(const Case &description, const Attachment &force) {
  const bool is_line = force.has("from") || force.has("to");
  const int places = int{force.has("at")} + int{force.has("vector")} + int{is_line};
  if (places != 1)
    throw KeyError("at", fmt::format("a force needs the key 'at', or in its place {}{}",
                                     description.matrices ? "a vector" : "from and to",
                                     places > 1 ? ", but not both" : ""));
  if (force.has("against") && !force.has("at"))
    throw KeyError("against", "the key 'against' needs the key 'at'");
  if (force.has("vector") && !description.matrices)
    throw KeyError("vector", "a load vector is for matrices. On a beam, give from and to");
  if (force.has("vector"))
    rows_of(force, "vector", description.matrices->size());
  if (!is_line)
    return;
  if (description.matrices)
    throw KeyError("from", "from and to are for a beam. With matrices, give a vector");
  const Spread line = spread_of(description, force);
  if (!(line.from >= 0.0 && line.from < line.to) ||
      (force.has("to") && force.number("to") > far_end(description) * (1 + end_tolerance)))
    throw KeyError("from", fmt::format("from must lie before to, and both on the beam, which runs "
                                       "from 0 to {:.10g}",
                                       far_end(description)));
}

void check_time_law(const Case &description, const Attachment &load) {
  // The first mode of a case is then far too slow for anything to be resolved.
  constexpr double highest_harmonic = 1e4;
  if (number_in(load, "harmonic") > highest_harmonic)
    throw KeyError("harmonic", fmt::format("the harmonic can be at most {}", highest_harmonic));
  if (!load.has("signal"))
    return;
  const Entry &signal = signal_of(description, load);
  const bool is_sweep = signal.has("shape") && signal.text("shape") == "sweep";
  if (load.has("harmonic"))
    throw KeyError("harmonic", "a load follows either a signal or a harmonic, but not both");
  if (!is_sweep && load.has("phase_degrees"))
    throw KeyError("phase_degrees", "only a harmonic or a sweep has a phase. To shift another "
                                    "signal, give it a delay");
  if (!is_sweep && load.kind == "unbalance")
    throw KeyError("signal", R"(an unbalance turns, so its signal must have shape = "sweep")");
}

} // namespace

Kind force_kind() {
  return {.name = "force",
          .may_be_relative = true,
          .keys =
              with_time_law({{"amplitude", "force", Range::any, 0.0},
                             {"constant", "force", Range::any, 0.0},
                             optional_key({"from", "length", Range::any, {}, true}),
                             optional_key({"to", "length", Range::any, {}, true}),
                             optional_key({.name = "vector", .is_list = true, .is_text = true})}),
          .act = constant_and_amplitude,
          .point = Kind::Point::optional};
}

Kind base_kind() {
  return {.name = "base",
          .keys = with_time_law({{"amplitude", "acceleration", Range::any, 0.0},
                                 {"constant", "acceleration", Range::any, 0.0},
                                 optional_key({"direction", "", Range::positive, {}, true})}),
          .act = constant_and_amplitude,
          .point = Kind::Point::none};
}

Kind unbalance_kind() {
  return {"unbalance", true, with_time_law({{"moment", "mass times length"}}),
          [](const Attachment &given) { return Action{.amplitude = given.number("moment")}; }};
}

bool is_load(const Attachment &attachment) {
  return attachment.kind == "force" || attachment.kind == "base" || attachment.kind == "unbalance";
}

const Entry &signal_of(const Case &description, const Attachment &load) {
  std::vector<std::string> known;
  for (std::size_t i = 0; i < description.signals.size(); ++i)
    if (folded_name(known.emplace_back(label_of(description.signals, i))) ==
        folded_name(load.text("signal")))
      return description.signals[i];
  throw KeyError("signal", fmt::format("unknown signal '{:.80}'. {}", load.text("signal"),
                                       known.empty() ? "The case has no [[signal]]"
                                                     : suggest(load.text("signal"), known)));
}

Spread spread_of(const Case &description, const Attachment &load) {
  const auto number_or = [&load](const char *key, double usual) {
    return load.has(key) ? load.number(key) : usual;
  };
  if (load.kind == "base")
    return {.direction = static_cast<int>(number_or("direction", 0.0))};
  if (load.has("vector"))
    return {.form = Spread::Form::vector,
            .vector = std::make_shared<SparseMatrix>(
                rows_of(load, "vector", description.matrices.value().size()))};
  const double end = far_end(description);
  return {.form = Spread::Form::line,
          .direction = static_cast<int>(number_or("direction", 0.0)),
          .from = number_or("from", 0.0),
          .to = std::min(number_or("to", end), end)};
}

void check_direction(const Case &description, const char *key, double direction, bool moves) {
  const ImportedMatrices *const imported = imported_of(description);
  if (planes_of(description) == 2) {
    if (direction != 0.0 && direction != 1.0 && direction != 2.0)
      throw KeyError(key, fmt::format("{} must be 1 or 2, but is {}", key, direction));
  } else if (imported == nullptr || imported->dofs().names().empty()) {
    if (direction != 0.0)
      throw KeyError(key, fmt::format("{} is for matrices whose rows have names, as from "
                                      "matrices.dofs, and for a beam with two planes",
                                      key));
  } else if (direction == 0.0 && moves) {
    throw KeyError(key, fmt::format("the degrees of freedom have directions, so say in which the "
                                    "base moves: give {} = 1, 2 or 3",
                                    key));
  } else if (direction < 0.0 || direction > 3.0 || direction != std::round(direction)) {
    throw KeyError(key, fmt::format("{} must be 1, 2 or 3, but is {}", key, direction));
  }
}

void check_load(const Case &description, const Attachment &load) {
  if (load.kind == "force")
    check_place_of_force(description, load);
  if (load.kind == "base")
    check_direction(description, "direction", load.has("direction") ? load.number("direction") : 0,
                    true);
  check_time_law(description, load);
}

double period_of_records(const Case &description) {
  double longest = 0.0;
  for (const Attachment &load : description.attachments)
    if (is_load(load) && load.has("signal"))
      longest = std::max(longest, waveform_of(description, signal_of(description, load)).period);
  return longest;
}

} // namespace hybrid
} // namespace kickbeam
