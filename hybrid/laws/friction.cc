#include <kickbeam/hybrid/kinds.h>

#include <algorithm>
#include <cmath>

namespace kickbeam {
namespace hybrid {
namespace {

/// Jenkins's element: stuck, slipping upward, or slipping downward.
Action friction_action(const Attachment &friction) {
  const double stiffness = friction.number("stiffness");
  const double limit = friction.number("limit");
  const double reach = limit / stiffness;
  const auto slipping = [&](double side, int mirror) {
    return LawState{.name = "slipping",
                    .force = -side * limit,
                    .role = Role::dissipated,
                    .energy = limit * reach / 2,
                    .held = side * reach,
                    .guards = {{.velocity = side}},
                    .transitions = {{0, EventKind::stick, 0}},
                    .mirror = mirror};
  };
  const LawState stuck{
      .name = "stuck",
      .stiffness = stiffness,
      .guards = {{.position = -1.0, .level = -reach}, {.position = 1.0, .level = -reach}},
      .transitions = {{0, EventKind::slip, 1, Mark::section},
                      {1, EventKind::slip, 2, Mark::section}}};
  const auto enter = [reach](const PointMotion &stretch) {
    const bool slips =
        std::abs(stretch.position) >= reach && stretch.position * stretch.velocity > 0;
    return Law::Entry{!slips                   ? 0
                      : stretch.position > 0.0 ? 1
                                               : 2,
                      std::clamp(stretch.position, -reach, reach)};
  };
  return {.law = Law{.states = {stuck, slipping(1.0, 2), slipping(-1.0, 1)},
                     .enter = enter,
                     .is_symmetric = true}};
}

LawResponse friction_response(const Attachment &friction, const PointMotion &stretch) {
  const double stiffness = friction.number("stiffness");
  const double most = friction.number("limit");
  const double tension = std::clamp(stiffness * stretch.position, -most, most);
  return {-tension, tension / stiffness};
}

} // namespace

Kind friction_kind() {
  return {"friction",
          true,
          {{"stiffness", "force per length", Range::positive, {}, true},
           {"limit", "force", Range::positive},
           optional_key({"coefficient", "", Range::positive, 1.0})},
          friction_action,
          friction_response};
}

} // namespace hybrid

Friction::operator Attachment() const {
  return hybrid::attachment_at("friction", name, at, against,
                               {{"stiffness", stiffness}, {"limit", limit}});
}

} // namespace kickbeam
