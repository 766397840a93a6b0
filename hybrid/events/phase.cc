#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/trajectory.h>

#include <algorithm>

namespace kickbeam::hybrid {
namespace {

double constant_force(const LawState &state, double slider) {
  return state.force + state.stiffness * (state.rest + slider);
}

/// Without what presses it.
Sensor own_force(const PlacedLaw &placed, const AttachmentState &attachment) {
  const LawState &state = placed.law.states[attachment.state];
  return {{{{placed.port, -state.stiffness, -state.damping, state.hold == Hold::none ? 0.0 : 1.0}}},
          constant_force(state, attachment.slider),
          state.stiffness * placed.law.speed};
}

/// Adds a multiple of the normal force on a @p law to a @p sensor.
void add_pressure(Sensor &sensor, double factor, const Layout &layout,
                  std::span<const AttachmentState> states, std::size_t law) {
  const std::optional<std::size_t> &presser = layout.laws[law].presser;
  if (factor == 0.0 || !presser)
    return;
  const Sensor force = own_force(layout.laws[*presser], states[*presser]);
  factor *= layout.laws[*presser].law.states[states[*presser].state].push;
  sensor.forms[1] = factor * force.forms[0];
  sensor.constant += factor * force.constant;
}

void sum_links(const Layout &layout, std::span<const AttachmentState> states, ActiveLaws &active) {
  auto &[holds, ramps, couplings] = active.links;
  holds.clear();
  ramps.clear();
  couplings.clear();
  active.sensors.clear();
  for (std::size_t law = 0; law < states.size(); ++law) {
    const PlacedLaw &placed = layout.laws[law];
    const LawState &state = placed.law.states[states[law].state];
    Sensor &force = active.sensors.emplace_back(own_force(placed, states[law]));
    if (state.hold != Hold::none)
      holds.push_back({placed.port, placed.law.speed});
    if (force.drift != 0.0)
      ramps.push_back({placed.port, force.drift});
    if (state.coefficient == 0.0)
      continue;
    Sensor pressure;
    add_pressure(pressure, state.coefficient, layout, states, law);
    couplings.push_back({placed.port, force.forms[1] = pressure.forms[1]});
    force.constant += pressure.constant;
    active.ports[placed.port].force += pressure.constant;
  }
}

} // namespace

void sum_laws(const Layout &layout, std::span<const AttachmentState> states, ActiveLaws &active) {
  active.ports.resize(layout.ports.size());
  for (std::size_t port = 0; port < active.ports.size(); ++port)
    active.ports[port] = {.force = layout.constants[static_cast<Eigen::Index>(port)]};
  for (std::size_t law = 0; law < states.size(); ++law) {
    const LawState &state = layout.laws[law].law.states[states[law].state];
    PortLaw &sum = active.ports[layout.laws[law].port];
    sum.stiffness += state.stiffness;
    sum.damping += state.damping;
    sum.force += constant_force(state, states[law].slider);
  }
  if (layout.has_links)
    sum_links(layout, states, active);
}

Guard place_guard(const Layout &layout, std::span<const AttachmentState> states, std::size_t law,
                  const Guard &guard, ActiveLaws &active) {
  const PlacedLaw &placed = layout.laws[law];
  const double speed = placed.law.speed;
  const double level = guard.level + guard.position * states[law].slider + guard.velocity * speed;
  const LawState &state = placed.law.states[states[law].state];
  if (!guard.is_on_force() && state.compliance == 0.0 && guard.position * speed == 0.0)
    return {guard.position, guard.velocity, level, placed.port};
  if (guard.position == 0.0 && guard.velocity == 0.0 && guard.pressure == 0.0)
    return {guard.force, 0.0, level, layout.ports.size() + law};

  const std::size_t port = layout.ports.size() + active.sensors.size();
  if (state.compliance > 0.0) {
    Sensor &slider = active.sensors.emplace_back(Sensor{{{{placed.port, 1.0}}}});
    add_pressure(slider, state.compliance * state.coefficient, layout, states, law);
    return {0.0, guard.velocity, level, port};
  }
  const Sensor own = own_force(placed, states[law]);
  Sensor &signal =
      active.sensors.emplace_back(Sensor{{guard.force * own.forms[0]},
                                         guard.force * own.constant,
                                         guard.force * own.drift - guard.position * speed});
  signal.forms[0].position += guard.position;
  signal.forms[0].velocity += guard.velocity;
  add_pressure(signal, guard.pressure + guard.force * state.coefficient, layout, states, law);
  return {1.0, 0.0, level, port};
}

Guard force_signal(const Layout &layout, std::size_t law, const AttachmentState &state) {
  const PlacedLaw &placed = layout.laws[law];
  const LawState &own = placed.law.states[state.state];
  if (!placed.law.is_local(own))
    return {.position = 1.0, .port = layout.ports.size() + law};
  return {own.held ? 0.0 : -own.stiffness, -own.damping, -placed.law.force(state, {}), placed.port};
}

double force_at(const Layout &layout, const Segment &segment, std::size_t law, double elapsed) {
  const PlacedLaw &placed = layout.laws.at(law);
  const AttachmentState &state = segment.attachments[law];
  const Guard signal = force_signal(layout, law, state);
  if (is_constant(signal))
    return -signal.level;
  const PointMotion point =
      segment.arc->port(signal.port, std::clamp(elapsed, 0.0, segment.duration));
  return signal.port == placed.port ? placed.law.force(state, point) : point.position;
}

std::vector<AttachmentState> attachments_at(const Layout &layout, const Segment &segment,
                                            double elapsed) {
  std::vector<AttachmentState> states = segment.attachments;
  elapsed = std::clamp(elapsed, 0.0, segment.duration);
  if (layout.has_links)
    move_sliders(layout, states, elapsed,
                 [&](std::size_t port) { return segment.arc->port(port, elapsed); });
  return states;
}

} // namespace kickbeam::hybrid
