#include "smooth_parts.h"

namespace kickbeam::hybrid {
namespace {

/// The states of a ring. One without friction touches in the first of those that slip.
enum RingState : int { ring_open, ring_parting, ring_forward, ring_backward, ring_stuck };

/// The normal force N acts toward the centre, and the force T along the wall, from the first port
/// toward the second.
class RingWall final : public DifferentiatedLaw<RingWall> {
public:
  RingWall(const Attachment &ring, RingState state)
      : contact_(ring), coefficient_(number_in(ring, "coefficient")),
        surface_speed_(number_in(ring, "surface_speed")), sense_(state == ring_forward    ? 1.0
                                                                 : state == ring_backward ? -1.0
                                                                                          : 0.0) {
    exerts_force = state >= ring_forward;
    is_constrained = state == ring_stuck;
    has_losses = exerts_force && (contact_.is_damped() || coefficient_ > 0.0);
    usual_stiffness = contact_.usual_stiffness();
  }

  template <typename Number>
  OutputsOf<Number> outputs(const InputsOf<Number> &inputs) const {
    using std::sqrt;
    // It keeps the direction finite at the centre, where no force acts.
    constexpr double tiny = 1e-200;
    const auto &[y, v, z, w, clock, hold] = inputs;
    OutputsOf<Number> all = zeros<Number>();
    // Its square has no corner where the point passes the centre.
    all[squared_radius] = y * y + z * z;
    const Number distance = sqrt(all[squared_radius] + tiny);
    const Number cosine = y / distance;
    const Number sine = z / distance;
    const Number rate = cosine * v + sine * w;
    const Number normal = contact_.force<Number>(distance - contact_.gap, rate);
    const Number along = is_constrained ? hold : Number(-sense_ * coefficient_ * normal);
    all[force] = -normal * cosine - along * sine;
    all[second_force] = along * cosine - normal * sine;
    all[shown_force] = -normal;
    all[sliding_speed] = cosine * w - sine * v + surface_speed_;
    all[pressure] = contact_.pressure(normal, rate);
    all[room_below] = coefficient_ * normal + hold;
    all[room_above] = coefficient_ * normal - hold;
    all[own_multiplier] = hold;
    return all;
  }

  double energy(const Inputs &inputs) const override {
    return exerts_force ? contact_.energy(distance_of(inputs) - contact_.gap) : 0.0;
  }

  Losses losses(const Inputs &inputs) const override {
    const Outputs all = values(inputs);
    const double distance = distance_of(inputs);
    const double spring = contact_.elastic_force(distance - contact_.gap) / distance;
    const double wear = -all[shown_force] * sense_ * all[sliding_speed];
    const double along =
        is_constrained ? inputs[multiplier] : sense_ * coefficient_ * all[shown_force];
    return {{all[force] + spring * inputs[position],
             all[second_force] + spring * inputs[second_position]},
            coefficient_ * wear,
            -along * surface_speed_,
            wear};
  }

private:
  static double distance_of(const Inputs &inputs) {
    return std::sqrt(std::pow(inputs[position], 2) + std::pow(inputs[second_position], 2));
  }

  NormalContact contact_;
  double coefficient_, surface_speed_, sense_;
};

Action ring_action(const Attachment &ring) {
  const NormalContact contact(ring);
  const bool rubs = number_in(ring, "coefficient") > 0.0;
  const double square = contact.gap * contact.gap;
  const auto on = [](SmoothLaw::Output output, double weight, double level = 0.0) {
    return Guard{.position = weight, .level = weight * level, .output = output};
  };
  Law law{.enter =
              [](const PointMotion &point) {
                return Law::Entry{0, point.position};
              },
          .is_symmetric = true,
          .wears = rubs};
  // A point reflection leaves the radius and the sliding speed as they are.
  const auto add_state = [&](std::string_view name) {
    const auto own = static_cast<RingState>(law.states.size());
    law.states.push_back(
        {.name = name, .mirror = own, .smooth = std::make_shared<RingWall>(ring, own)});
  };
  const auto add_exit = [&law](const Guard &guard, Transition transition) {
    LawState &state = law.states.back();
    transition.guard = state.guards.size();
    state.guards.push_back(guard);
    state.transitions.push_back(transition);
  };
  const auto add_contact = [&](const Guard &guard, Mark mark) {
    add_exit(guard, {0, EventKind::contact, ring_forward, mark});
    std::vector<Transition> &transitions = law.states.back().transitions;
    if (!rubs)
      return;
    transitions.push_back({transitions.back().guard, EventKind::contact, ring_backward, mark});
    transitions[transitions.size() - 2].condition = on(SmoothLaw::sliding_speed, 1.0);
  };
  const auto add_touching = [&](std::string_view name) {
    add_state(name);
    add_exit(on(SmoothLaw::squared_radius, 1.0, square), {0, EventKind::release, ring_open});
    if (contact.is_damped())
      add_exit(on(SmoothLaw::pressure, 1.0), {0, EventKind::release, ring_parting});
  };

  add_state("open");
  add_contact(on(SmoothLaw::squared_radius, -1.0, square), Mark::section);
  add_state("parting");
  add_exit(on(SmoothLaw::squared_radius, 1.0, square), {.next = ring_open});
  add_contact(on(SmoothLaw::pressure, -1.0), Mark::none);
  if (!rubs) {
    add_touching("touching");
    return {.law = std::move(law)};
  }
  for (const double sense : {1.0, -1.0}) {
    add_touching("slipping");
    add_exit(on(SmoothLaw::sliding_speed, sense), {.next = ring_stuck});
  }
  add_touching("stuck");
  add_exit(on(SmoothLaw::room_below, 1.0), {.next = ring_forward});
  add_exit(on(SmoothLaw::room_above, 1.0), {.next = ring_backward});
  if (number_in(ring, "surface_speed") != 0.0)
    law.drive = "surface_speed";
  return {.law = std::move(law)};
}

} // namespace

Kind ring_kind() {
  std::vector<Key> keys{{"gap", "length", Range::positive},
                        {"stiffness", "force per length", Range::positive},
                        {"damping", "force per speed", Range::not_negative, 0.0},
                        optional_key({"coefficient", "", Range::not_negative, 0.0}),
                        optional_key({"surface_speed", "speed", Range::any, 0.0})};
  std::ranges::move(NormalContact::keys(), std::back_inserter(keys));
  return {.name = "ring",
          .may_be_relative = true,
          .keys = std::move(keys),
          .act = ring_action,
          .point = Kind::Point::pair};
}

} // namespace kickbeam::hybrid
