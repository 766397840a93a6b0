// The attachments that never switch, but for the loads.

#include <kickbeam/hybrid/kinds.h>

namespace kickbeam {

PointMass::operator Attachment() const {
  return hybrid::attachment_at("mass", name, at, {}, {{"mass", mass}});
}

Spring::operator Attachment() const {
  return hybrid::attachment_at("spring", name, at, against,
                               {{"stiffness", stiffness}, {"damping", damping}});
}

namespace hybrid {

Kind mass_kind() {
  return {"mass",
          false,
          {{"mass", "mass", Range::not_negative, {}, true}},
          [](const Attachment &given) { return Action{.mass = given.number("mass")}; }};
}

Kind spring_kind() {
  return {"spring",
          true,
          {{"stiffness", "force per length", Range::not_negative, 0.0, true},
           {"damping", "force per speed", Range::not_negative, 0.0, true}},
          [](const Attachment &given) {
            return Action{.stiffness = given.number("stiffness"),
                          .damping = given.number("damping")};
          }};
}

} // namespace hybrid
} // namespace kickbeam
