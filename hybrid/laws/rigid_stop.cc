#include "variants.h"

#include <fmt/core.h>

namespace kickbeam::hybrid {
namespace {

void check_rigid_stop(const Attachment &stop) {
  if (stop.has("stiffness"))
    throw KeyError("restitution",
                   "it has both a stiffness and a restitution. The second is for a rigid stop. To "
                   "make an elastic one rebound less, give it a damping instead, which the "
                   "manual's page on contact laws finds from a restitution");
  if (const double restitution = stop.number("restitution"); restitution > 1.0)
    throw KeyError("restitution",
                   fmt::format("the restitution must be from 0 to 1, but is {}", restitution));
  if (stop.number("damping") > 0.0)
    throw KeyError("damping", "a rigid stop has no damping: its restitution says what is lost");
}

/// State 0 is open, and each wall adds one in which the port rests on it.
Action rigid_stop_action(const Attachment &stop) {
  check_rigid_stop(stop);
  const double gap = stop.number("gap");
  const std::vector<double> walls = walls_of(stop);
  Law law{.states = {{.name = "open"}},
          .enter =
              [](const PointMotion &point) {
                return Law::Entry{0, point.position};
              },
          .is_symmetric = walls.size() == 2};
  for (const double side : walls) {
    const int resting = static_cast<int>(law.states.size());
    law.states[0].transitions.push_back({.guard = law.states[0].guards.size(),
                                         .event = EventKind::rest,
                                         .next = resting,
                                         .restitution = stop.number("restitution")});
    law.states[0].guards.push_back({.position = -side, .level = -gap});
    law.states.push_back({.name = "resting",
                          .rest = side * gap,
                          .guards = {{.force = -side}},
                          .transitions = {{0, EventKind::release, 0}},
                          .mirror = 3 - resting,
                          .hold = Hold::place,
                          .push = -side});
  }
  return {.law = std::move(law)};
}

} // namespace

/// Newton's law of impact, for a stop that has a restitution.
void add_rigid_stop(Kind &kind) {
  kind.keys.push_back(optional_key({"restitution", "", Range::not_negative}));
  kind.act = [elastic = kind.act](const Attachment &stop) {
    if (!stop.has("restitution") && !stop.has("stiffness"))
      throw KeyError("stiffness", "it needs the key 'stiffness', or 'restitution' if it is rigid");
    return stop.has("restitution") ? rigid_stop_action(stop) : elastic(stop);
  };
}

} // namespace kickbeam::hybrid
