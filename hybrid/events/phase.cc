#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/trajectory.h>

#include <algorithm>

namespace kickbeam::hybrid {
namespace {

double constant_force(const LawState &state, double slider) {
  return state.force + state.stiffness * (state.rest + slider);
}

/// The index among the smooth terms of the @p active laws of the one that a @p law has.
std::size_t term_of(const ActiveLaws &active, std::size_t law) {
  return std::ranges::find(active.smooth, law, &SmoothTerm::attachment) - active.smooth.begin();
}

/// Without what presses it.
Sensor own_force(const Layout &layout, std::span<const AttachmentState> states, std::size_t law,
                 const ActiveLaws &active) {
  const PlacedLaw &placed = layout.laws[law];
  const AttachmentState &attachment = states[law];
  const LawState &state = placed.law.states[attachment.state];
  if (state.has_smooth_force())
    return {.share = {term_of(active, law), SmoothLaw::shown_force, 1.0}};
  return {{{{placed.port, -state.stiffness, -state.damping, state.hold == Hold::none ? 0.0 : 1.0}}},
          constant_force(state, attachment.slider),
          state.stiffness * placed.law.speed};
}

/// Adds a multiple of the normal force on a @p law to a @p sensor.
void add_pressure(Sensor &sensor, double factor, const Layout &layout,
                  std::span<const AttachmentState> states, std::size_t law,
                  const ActiveLaws &active) {
  const std::optional<std::size_t> &presser = layout.laws[law].presser;
  if (factor == 0.0 || !presser)
    return;
  const Sensor force = own_force(layout, states, *presser, active);
  factor *= layout.laws[*presser].law.states[states[*presser].state].push;
  sensor.forms[1] = factor * force.forms[0];
  sensor.constant += factor * force.constant;
  sensor.share = {force.share.term, force.share.output, factor * force.share.weight};
}

void list_smooth_terms(const Layout &layout, std::span<const AttachmentState> states,
                       ActiveLaws &active) {
  std::size_t count = 0;
  for (std::size_t law = 0; law < states.size(); ++law) {
    const PlacedLaw &placed = layout.laws[law];
    const LawState &state = placed.law.states[states[law].state];
    if (!state.smooth)
      continue;
    active.smooth.resize(std::max(active.smooth.size(), ++count));
    SmoothTerm &term = active.smooth[count - 1];
    term.law = state.smooth;
    term.attachment = law;
    term.ports = placed.both_ports();
    term.targets.assign(state.smooth->exerts_force ? 1 : 0, {placed.port});
    if (state.smooth->exerts_force && placed.second_port)
      term.targets.push_back({*placed.second_port, SmoothLaw::second_force});
  }
  active.smooth.resize(count);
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
    Sensor &force = active.sensors.emplace_back(own_force(layout, states, law, active));
    if (state.hold != Hold::none)
      holds.push_back({placed.port, placed.law.speed});
    if (force.drift != 0.0)
      ramps.push_back({placed.port, force.drift});
    if (state.coefficient == 0.0)
      continue;
    Sensor pressure;
    add_pressure(pressure, state.coefficient, layout, states, law, active);
    if (const auto &[term, output, weight] = force.share = pressure.share; weight != 0.0)
      active.smooth[term].targets.push_back({placed.port, output, weight});
    else
      couplings.push_back({placed.port, force.forms[1] = pressure.forms[1]});
    force.constant += pressure.constant;
    active.ports[placed.port].force += pressure.constant;
  }
  if (!layout.has_smooth_laws)
    return;
  active.sensors.resize(2 * states.size());
  for (std::size_t term = 0; term < active.smooth.size(); ++term)
    if (active.smooth[term].law->is_constrained)
      active.sensors[states.size() + active.smooth[term].attachment].share = {
          term, SmoothLaw::own_multiplier, 1.0};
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
  if (layout.has_smooth_laws)
    list_smooth_terms(layout, states, active);
  if (layout.has_sensors())
    sum_links(layout, states, active);
}

Guard place_guard(const Layout &layout, std::span<const AttachmentState> states, std::size_t law,
                  const Guard &guard, ActiveLaws &active) {
  const PlacedLaw &placed = layout.laws[law];
  if (guard.output >= 0) {
    active.sensors.push_back({.share = {term_of(active, law), guard.output, 1.0}});
    return {guard.position, 0.0, guard.level, layout.ports.size() + active.sensors.size() - 1};
  }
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
    add_pressure(slider, state.compliance * state.coefficient, layout, states, law, active);
    return {0.0, guard.velocity, level, port};
  }
  const Sensor own = own_force(layout, states, law, active);
  Sensor &signal =
      active.sensors.emplace_back(Sensor{{guard.force * own.forms[0]},
                                         guard.force * own.constant,
                                         guard.force * own.drift - guard.position * speed});
  signal.forms[0].position += guard.position;
  signal.forms[0].velocity += guard.velocity;
  add_pressure(signal, guard.pressure + guard.force * state.coefficient, layout, states, law,
               active);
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

double stored_energy(const PlacedLaw &placed, const AttachmentState &state,
                     const Eigen::MatrixXd &ports, const Eigen::VectorXd &position) {
  const LawState &own = placed.law.states.at(state.state);
  const double deflection = ports.col(placed.port).dot(position);
  if (!own.smooth)
    return own.energy_at(placed.law.stretch(state, deflection));
  return own.smooth->energy({deflection, 0.0, ports.col(placed.both_ports()[1]).dot(position)});
}

std::array<Guard, 5> input_signals(const Layout &layout, std::size_t law) {
  const auto [first, second] = layout.laws[law].both_ports();
  return {{{.position = 1.0, .port = first},
           {.velocity = 1.0, .port = first},
           {.position = 1.0, .port = second},
           {.velocity = 1.0, .port = second},
           {.position = 1.0, .port = layout.ports.size() + layout.laws.size() + law}}};
}

SmoothLaw::Inputs smooth_inputs(const Layout &layout, const Segment &segment, std::size_t law,
                                double elapsed) {
  const auto read = [&, signals = input_signals(layout, law)](int i) {
    return signals[i].gap(segment.arc->port(signals[i].port, elapsed));
  };
  return {read(0), read(1), read(2), read(3), segment.signal_time + elapsed, read(4)};
}

int fitting_state(const Law &law, int preferred, const SmoothLaw::Inputs &inputs,
                  const SmoothLaw::Inputs &sizes) {
  using Column = Eigen::Matrix<double, SmoothLaw::input_count, 1>;
  const auto fits = [&](const LawState &state, double leeway) {
    SmoothLaw::Outputs values{}, errors{};
    if (state.smooth) {
      values = state.smooth->values(inputs);
      Eigen::VectorXd::Map(errors.data(), errors.size()) =
          leeway * state.smooth->slopes(inputs, inputs).cwiseAbs() * Column::Map(sizes.data());
    }
    // A constraint keeps the error of the event at which it began, which is far above round-off.
    if (constexpr double wider = 1e4;
        state.smooth && state.smooth->is_constrained &&
        std::abs(values[SmoothLaw::sliding_speed]) > wider * errors[SmoothLaw::sliding_speed])
      return false;
    return std::ranges::all_of(state.guards, [&](const Guard &guard) {
      if (guard.output >= 0)
        return guard.gap({values[guard.output]}) >= -errors[guard.output];
      return guard.gap({inputs[0], inputs[1]}) >=
             -leeway * (std::abs(guard.position) * sizes[0] + std::abs(guard.velocity) * sizes[1]);
    });
  };
  if (preferred >= 0 && preferred < std::ssize(law.states) && fits(law.states[preferred], 1.0))
    return preferred;
  for (int state = 0; state < std::ssize(law.states); ++state)
    if (fits(law.states[state], 0.0))
      return state;
  return 0;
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
