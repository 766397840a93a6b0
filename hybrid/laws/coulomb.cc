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
  const LawState stuck{.name = "stuck",
                       .guards = {{.level = -limits.sticking, .force = 1.0},
                                  {.level = -limits.sticking, .force = -1.0}},
                       .transitions = {limits.slip(1.0), limits.slip(-1.0)},
                       .hold = Hold::speed};
  const auto enter = [](const PointMotion &point) {
    return Law::Entry{point.velocity == 0.0 ? 0 : point.velocity > 0.0 ? 1 : 2, point.position};
  };
  return {.law = limits.law({stuck, slipping(1.0, 2), slipping(-1.0, 1)}, enter)};
}

} // namespace

/// Coulomb's law, for friction that has no stiffness.
void add_coulomb_friction(Kind &kind) {
  kind.act = [elastic = kind.act](const Attachment &friction) {
    return friction.has("stiffness") ? elastic(friction) : coulomb_action(friction);
  };
}

} // namespace kickbeam::hybrid
