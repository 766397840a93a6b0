// The attachments that never switch.

#include <kickbeam/hybrid/kinds.h>

namespace kickbeam {

PointMass::operator Attachment() const {
  return hybrid::attachment_at("mass", name, at, {}, {{"mass", mass}});
}

Spring::operator Attachment() const {
  return hybrid::attachment_at("spring", name, at, against,
                               {{"stiffness", stiffness}, {"damping", damping}});
}

Force::operator Attachment() const {
  return hybrid::attachment_at("force", name, at, {},
                               {{"amplitude", amplitude}, {"constant", constant}});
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

Kind force_kind() {
  return {"force",
          false,
          {{"amplitude", "force", Range::any, 0.0}, {"constant", "force", Range::any, 0.0}},
          [](const Attachment &given) {
            return Action{.constant = given.number("constant"),
                          .amplitude = given.number("amplitude")};
          }};
}

} // namespace hybrid
} // namespace kickbeam
