#include "variants.h"

namespace kickbeam::hybrid {
namespace {

Action coulomb_action(const Attachment &friction) {
  const FrictionLimits limits(friction);
  const auto slipping = [&](double side, int mirror) {
    return LawState{.name = "slipping",
                    .force = -side * limits.sliding,
                    .role = Role::dissipated,
                    .guards = {{.velocity = side}},
                    .transitions = {{0, EventKind::stick, 0}},
                    .mirror = mirror};
  };
  // Where several hold one port, one takes the reaction, and the others wait at their limits.
  const auto strained = [&](double side, int mirror) {
    return LawState{.name = "stuck",
                    .force = -side * limits.sticking,
                    .role = Role::dissipated,
                    .guards = {{.velocity = side}},
                    .transitions = {{0, EventKind::stick, 0}},
                    .mirror = mirror,
                    .once_free = limits.slip(side)};
  };
  const LawState stuck{.name = "stuck",
                       .guards = {{.level = -limits.sticking, .force = 1.0},
                                  {.level = -limits.sticking, .force = -1.0}},
                       .transitions = {{0, EventKind::stick, 3}, {1, EventKind::stick, 4}},
                       .hold = Hold::speed};
  const auto enter = [](const PointMotion &point) {
    return Law::Entry{point.velocity == 0.0 ? 0 : point.velocity > 0.0 ? 1 : 2, point.position};
  };
  return {.law = limits.law(
              {stuck, slipping(1.0, 2), slipping(-1.0, 1), strained(1.0, 4), strained(-1.0, 3)},
              enter)};
}

} // namespace

/// Coulomb's law, for friction that has no stiffness.
void add_coulomb_friction(Kind &kind) {
  kind.act = [elastic = kind.act](const Attachment &friction) {
    return friction.has("stiffness") ? elastic(friction) : coulomb_action(friction);
  };
}

} // namespace kickbeam::hybrid
