#include "variants.h"

#include <fmt/core.h>

#include <utility>

namespace kickbeam::hybrid {
namespace {

/// The same friction under a unit normal force.
Attachment under_unit_force(Attachment friction) {
  for (const char *key : {"limit", "kinetic_limit"})
    if (friction.has(key))
      throw KeyError(key, fmt::format("with pressed_by, the limit is the coefficient times the "
                                      "stop's force. Leave out '{}'",
                                      key));
  if (!friction.has("coefficient"))
    throw KeyError("pressed_by", "with pressed_by, it needs the key 'coefficient'");
  if (friction.text("pressed_by").empty())
    throw KeyError("pressed_by", "pressed_by must be the name of a stop, but is empty");
  const double sticking = friction.number("coefficient");
  const double sliding =
      friction.has("kinetic_coefficient") ? friction.number("kinetic_coefficient") : sticking;
  if (sliding > sticking)
    throw KeyError("kinetic_coefficient",
                   fmt::format("kinetic_coefficient = {} is above the static coefficient = {}",
                               sliding, sticking));
  friction.values.insert({{"limit", sticking}, {"kinetic_limit", sliding}});
  return friction;
}

/// Makes the limits of a @p law multiples of the normal force, and adds a state without any.
void press(Law &law, const std::string &stop) {
  for (Guard &guard : law.states[0].guards)
    guard.pressure = -std::exchange(guard.level, 0.0);
  const bool has_slider = law.has_slider();
  for (LawState &state : law.states) {
    if (const std::optional<double> stretch = std::exchange(state.held, std::nullopt))
      state.compliance = -*stretch / state.force;
    state.coefficient = std::exchange(state.force, 0.0);
    state.energy = 0.0;
  }
  law.pressed_by = stop;
  law.lifted = static_cast<int>(law.states.size());
  law.states.push_back({.name = "lifted", .mirror = law.lifted});
  if (!has_slider)
    return;
  law.states.back().held = 0.0;
  law.enter = [](const PointMotion &stretch) { return Law::Entry{0, stretch.position}; };
}

} // namespace

/// Friction of either kind whose limit follows the force of a stop.
void add_pressed_friction(Kind &kind) {
  kind.keys.push_back(optional_key({.name = "pressed_by", .is_text = true}));
  kind.keys.push_back(optional_key({"kinetic_coefficient", "", Range::positive}));
  kind.act = [plain = kind.act](const Attachment &friction) {
    if (!friction.has("pressed_by") && friction.has("kinetic_coefficient"))
      throw KeyError("kinetic_coefficient", "kinetic_coefficient needs pressed_by. Beside a limit, "
                                            "give kinetic_limit");
    if (!friction.has("pressed_by"))
      return plain(friction);
    Action action = plain(under_unit_force(friction));
    press(action.law.value(), friction.text("pressed_by"));
    return action;
  };
}

} // namespace kickbeam::hybrid
