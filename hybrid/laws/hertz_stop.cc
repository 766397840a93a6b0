#include "smooth_parts.h"
#include "variants.h"

#include <fmt/core.h>

namespace kickbeam::hybrid {
namespace {

class HertzWall final : public DifferentiatedLaw<HertzWall> {
public:
  HertzWall(const NormalContact &contact, double side, bool touches)
      : contact_(contact), side_(side) {
    exerts_force = touches;
    has_losses = touches && contact.is_damped();
    usual_stiffness = contact.usual_stiffness();
  }

  template <typename Number>
  OutputsOf<Number> outputs(const InputsOf<Number> &inputs) const {
    const Number rate = side_ * inputs[velocity];
    const Number normal = contact_.force<Number>(side_ * inputs[position] - contact_.gap, rate);
    OutputsOf<Number> all = zeros<Number>();
    all[force] = all[shown_force] = -side_ * normal;
    all[pressure] = contact_.pressure(normal, rate);
    return all;
  }

  double energy(const Inputs &inputs) const override {
    return exerts_force ? contact_.energy(depth_of(inputs)) : 0.0;
  }

  Losses losses(const Inputs &inputs) const override {
    return {{values(inputs)[force] + side_ * contact_.elastic_force(depth_of(inputs)), 0.0}};
  }

private:
  double depth_of(const Inputs &inputs) const { return side_ * inputs[position] - contact_.gap; }

  NormalContact contact_;
  double side_;
};

/// The states are those of the @p linear stop, with other forces and guards.
Law hertz_law(const Attachment &stop, Law linear) {
  const NormalContact contact(stop);
  int touching = 1;
  for (const double side : walls_of(stop)) {
    LawState &own = linear.states[touching];
    LawState &parting = linear.states[touching + 1];
    own.stiffness = own.rest = own.damping = 0.0;
    own.smooth = std::make_shared<HertzWall>(contact, side, true);
    own.guards = {parting.guards[0]};
    own.transitions = {{0, EventKind::release, 0}};
    if (contact.is_damped()) {
      own.guards.push_back({.position = 1.0, .output = SmoothLaw::pressure});
      own.transitions.push_back({1, EventKind::release, touching + 1});
      parting.smooth = std::make_shared<HertzWall>(contact, side, false);
      parting.guards[1] = {.position = -1.0, .output = SmoothLaw::pressure};
    }
    touching += 2;
  }
  return linear;
}

bool is_hertzian(const Attachment &stop) {
  return number_in(stop, "exponent") != 1.0 || number_in(stop, "hunt_crossley") != 0.0;
}

} // namespace

NormalContact::NormalContact(const Attachment &contact)
    : gap(contact.number("gap")), stiffness(contact.number("stiffness")),
      damping(contact.number("damping")), exponent(number_in(contact, "exponent")),
      hunt_crossley(number_in(contact, "hunt_crossley")) {
  // Below 1 the stiffness would be infinite at the first touch.
  if (constexpr double highest = 10; exponent < 1.0 || exponent > highest)
    throw KeyError("exponent", fmt::format("the exponent must be from 1 to {}, but is {}. Hertz's "
                                           "is 1.5",
                                           highest, exponent));
}

std::vector<Key> NormalContact::keys() {
  return {optional_key({"exponent", "", Range::positive, 1.0}),
          optional_key({"hunt_crossley", "per speed", Range::not_negative, 0.0})};
}

double NormalContact::plain_force(const Attachment &contact, double depth, double rate) {
  if (depth <= 0.0)
    return 0.0;
  const double spring =
      contact.number("stiffness") * std::pow(depth, number_in(contact, "exponent"));
  return std::max(
      0.0,
      spring + (spring * number_in(contact, "hunt_crossley") + contact.number("damping")) * rate);
}

/// A stop whose force is a power of its depth.
void add_hertz_stop(Kind &kind) {
  std::ranges::move(NormalContact::keys(), std::back_inserter(kind.keys));
  kind.act = [linear = kind.act](const Attachment &stop) {
    for (const char *key : {"exponent", "hunt_crossley"})
      if (stop.has(key) && stop.has("restitution"))
        throw KeyError(key, fmt::format("a rigid stop has no {}. Give it a stiffness in the place "
                                        "of its restitution",
                                        key));
    Action action = linear(stop);
    if (is_hertzian(stop))
      action.law = hertz_law(stop, action.law.value());
    return action;
  };
  kind.respond = [linear = kind.respond](const Attachment &stop, const PointMotion &point) {
    if (!is_hertzian(stop))
      return linear(stop, point);
    LawResponse response{.stretch = point.position};
    for (const double side : walls_of(stop))
      response.force -=
          side * NormalContact::plain_force(stop, side * point.position - stop.number("gap"),
                                            side * point.velocity);
    return response;
  };
}

} // namespace kickbeam::hybrid
