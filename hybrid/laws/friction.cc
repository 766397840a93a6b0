#include "variants.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam {
namespace hybrid {
namespace {

/// Jenkins's element: stuck, slipping upward, or slipping downward.
Action friction_action(const Attachment &friction) {
  const double stiffness = friction.number("stiffness");
  const FrictionLimits limits(friction);
  const double reach = limits.sticking / stiffness;
  const double trail = limits.sliding / stiffness;
  const auto slipping = [&](double side, int mirror) {
    return LawState{.name = "slipping",
                    .force = -side * limits.sliding,
                    .role = Role::dissipated,
                    .energy = limits.sliding * trail / 2,
                    .held = side * trail,
                    .guards = {{.velocity = side}},
                    .transitions = {{0, EventKind::stick, 0}},
                    .mirror = mirror};
  };
  const LawState stuck{
      .name = "stuck",
      .stiffness = stiffness,
      .guards = {{.position = -1.0, .level = -reach}, {.position = 1.0, .level = -reach}},
      .transitions = {limits.slip(1.0), limits.slip(-1.0)}};
  const auto enter = [=](const PointMotion &stretch) {
    if (std::abs(stretch.position) < reach)
      return Law::Entry{0, stretch.position};
    const bool slips = stretch.position * stretch.velocity > 0;
    return Law::Entry{!slips                   ? 0
                      : stretch.position > 0.0 ? 1
                                               : 2,
                      std::copysign(trail, stretch.position)};
  };
  return {.law = limits.law({stuck, slipping(1.0, 2), slipping(-1.0, 1)}, enter)};
}

LawResponse friction_response(const Attachment &friction, const PointMotion &stretch) {
  const double stiffness = friction.number("stiffness");
  const double most = friction.number("limit");
  const double tension = std::clamp(stiffness * stretch.position, -most, most);
  return {-tension, tension / stiffness};
}

} // namespace

FrictionLimits::FrictionLimits(const Attachment &friction)
    : speed(number_in(friction, "speed")), coefficient(number_in(friction, "coefficient")) {
  if (!friction.has("limit"))
    throw KeyError("limit", "it needs the key 'limit', or else 'pressed_by' and 'coefficient'");
  sticking = friction.number("limit");
  sliding = friction.has("kinetic_limit") ? friction.number("kinetic_limit") : sticking;
  if (sliding > sticking)
    throw KeyError("kinetic_limit", fmt::format("kinetic_limit = {} is above the static limit = {}",
                                                sliding, sticking));
}

// On a belt, each cycle falls behind it once, and may or may not overtake it.
Transition FrictionLimits::slip(double side) const {
  return {side > 0.0 ? 0U : 1U, EventKind::slip, side > 0.0 ? 1 : 2,
          side * speed <= 0.0 ? Mark::section : Mark::none};
}

Law FrictionLimits::law(std::vector<LawState> states, decltype(Law::enter) enter) const {
  return {.states = std::move(states),
          .enter = std::move(enter),
          .is_symmetric = speed == 0.0,
          .speed = speed,
          .friction_coefficient = coefficient * (sliding / sticking)};
}

Kind friction_kind() {
  return {"friction",
          true,
          {optional_key({"stiffness", "force per length", Range::positive, {}, true}),
           optional_key({"limit", "force", Range::positive}),
           optional_key({"coefficient", "", Range::positive, 1.0}),
           optional_key({"kinetic_limit", "force", Range::positive}),
           optional_key({"speed", "speed", Range::any, 0.0})},
          friction_action,
          friction_response};
}

} // namespace hybrid

Friction::operator Attachment() const {
  return hybrid::attachment_at("friction", name, at, against,
                               {{"stiffness", stiffness}, {"limit", limit}});
}

} // namespace kickbeam
