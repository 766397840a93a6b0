#include "instant.h"

#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::hybrid {
namespace {

/// A flight lower than this share of the motion is left out, and a speed below it is none.
constexpr double least_flight = 1e-12;

/// That of an acceleration, which is a difference of large elastic forces.
constexpr double acceleration_round_off = 1e-11;

/// A port with less than this share of its mobility left depends on those that are held.
constexpr double least_mobility = 1e-10;

/// The transition by which a @p law is said to have entered a state that no guard has led to.
const Transition *any_transition_to(const Law &law, int next) {
  for (const LawState &state : law.states) {
    if (state.once_free && state.once_free->next == next)
      return &*state.once_free;
    for (const Transition &transition : state.transitions)
      if (transition.next == next)
        return &transition;
  }
  return nullptr;
}

/// At each port, the constant loads and the limits of friction together.
Eigen::VectorXd sizes_of_forces(const Layout &layout) {
  Eigen::VectorXd sizes = layout.constants.cwiseAbs();
  for (const PlacedLaw &placed : layout.laws)
    if (placed.law.friction_coefficient)
      sizes[static_cast<Eigen::Index>(placed.port)] += std::abs(placed.law.states[1].force);
  return sizes;
}

} // namespace

Instant::Instant(const Model &model, const Motion &motion, std::vector<AttachmentState> &states,
                 double angle, double time, double round_off)
    : outcomes(states.size()), is_pinned(model.layout().ports.size()), model_(model),
      layout_(model.layout()), equations_(model.system().equations()), motion_(motion),
      states_(states), time_(time), round_off_(round_off), ports_(equations_.ports.cols()) {
  if (equations_.inertia)
    factors_ = equations_.loading.factors(angle, time);
  measure();
}

void Instant::measure() {
  bare_ = equations_.bare_state(motion_, factors_);
  const double scale = std::min(model_.slow_period(), model_.system().statics().natural_period) /
                       (2 * std::numbers::pi);
  const auto sizes = [](const auto &rows, const Eigen::VectorXd &vector) {
    return rows.cwiseAbs().lazyProduct(vector.cwiseAbs());
  };
  tolerances_.setZero(3 * ports_);
  auto of_position = tolerances_.head(ports_);
  auto of_acceleration = tolerances_.tail(ports_);
  if (const PortInertia *const inertia = equations_.inertia.get()) {
    // A load counts with its amplitude, since it is its passing through zero that switches a law.
    const Loading &loading = equations_.loading;
    Eigen::VectorXd loads =
        sizes(loading.shapes, factors_.cwiseAbs().cwiseMax(Eigen::VectorXd::NullaryExpr(
                                  factors_.size(), [&](Eigen::Index k) {
                                    return loading.laws[k].waveform ? 0.0 : 1.0;
                                  })));
    if (loading.constant.size() > 0)
      loads += loading.constant.cwiseAbs();
    of_acceleration = sizes(inertia->responses.transpose(), loads) +
                      sizes(inertia->mobility, sizes_of_forces(layout_));
    of_position = scale * scale * of_acceleration;
    // A point of a beam has little mass, and is stopped by its stiffness long before that time.
    if (const Eigen::VectorXd &compliances = model_.system().statics().compliances;
        compliances.size() > 0)
      for (Eigen::Index port = 0; port < ports_; ++port)
        if (const double mobility = inertia->mobility(port, port); mobility > 0.0)
          of_position[port] *= std::min(1.0, compliances[port] / (mobility * scale * scale));
    of_acceleration += sizes(inertia->by_position, motion_.position) +
                       sizes(inertia->by_velocity, motion_.velocity);
    of_acceleration *= acceleration_round_off;
  }
  of_position += sizes(equations_.ports.transpose(), motion_.position) +
                 scale * sizes(equations_.ports.transpose(), motion_.velocity);
  of_position *= least_flight;
  tolerances_.segment(ports_, ports_) = of_position / scale;
  // A flight must open its gap well beyond the round-off of the flow.
  constexpr double clear_of_round_off = 16;
  of_position = of_position.cwiseMax(clear_of_round_off * round_off_);
}

PointMotion Instant::stretch_of(std::size_t law) const {
  const std::size_t port = placed(law).port;
  return {bare_[port] - states_[law].slider, bare_[ports_ + port] - placed(law).law.speed};
}

bool Instant::is_still(std::size_t law) const {
  return std::abs(stretch_of(law).velocity) <= tolerances_[ports_ + placed(law).port];
}

/// Those that are closed. In a problem @p of_deflections it is all, with their gaps for speeds.
std::vector<ImpactProblem::Contact> Instant::walls(bool of_deflections) const {
  std::vector<ImpactProblem::Contact> found;
  for (std::size_t law = 0; law < states_.size() && equations_.inertia; ++law) {
    const LawState &open = placed(law).law.states[0];
    const auto port = static_cast<Eigen::Index>(placed(law).port);
    for (const Transition &wall : open.transitions) {
      if (!wall.restitution || equations_.inertia->mobility(port, port) == 0.0)
        continue;
      const Guard &guard = open.guards[wall.guard];
      const double gap = guard.gap(stretch_of(law));
      if (of_deflections)
        found.push_back({law, port, guard.position, 0.0, guard.position * gap, tolerances_[port]});
      else if (gap <= tolerances_[port])
        found.push_back({law, port, guard.position, *wall.restitution, stretch_of(law).velocity,
                         tolerances_[ports_ + port]});
    }
  }
  return found;
}

void Instant::leave_walls() {
  std::vector<ImpactProblem::Contact> all = walls(true);
  if (std::ranges::any_of(
          all, [](const auto &wall) { return wall.push * wall.speed < -wall.tolerance; })) {
    // By the static shapes, which take the least energy, unless the structure is free to move.
    const Statics &statics = model_.system().statics();
    const Eigen::MatrixXd &shapes =
        statics.compliances.size() > 0 ? statics.deflections : equations_.inertia->responses;
    const ImpactProblem problem(std::move(all), equations_.ports.transpose().lazyProduct(shapes));
    change_ = {motion_.support, shapes(Eigen::all, problem.ports) * problem.impulses,
               0.0 * motion_.velocity};
    motion_.position += change_.position;
    measure();
  }
}

void Instant::adopt() {
  for (std::size_t law = 0; law < states_.size(); ++law) {
    const Law &own = placed(law).law;
    const std::size_t port = placed(law).port;
    if (!own.is_rigid())
      continue;
    PointMotion stretch = stretch_of(law);
    // A stored state has lost a digit or two.
    constexpr double wider = 100;
    if (std::abs(stretch.velocity) <= wider * tolerances_[ports_ + port]) {
      stretch.velocity = 0.0;
      speeds()[port] = own.speed;
    }
    const auto fits = [&](const LawState &state) {
      if (state.hold != Hold::none)
        return stretch.velocity == 0.0 &&
               (state.hold == Hold::speed ||
                std::abs(stretch.position - state.rest) <= wider * tolerances_[port]);
      return std::ranges::all_of(state.guards, [&](const Guard &guard) {
        return guard.velocity * stretch.velocity >= 0.0;
      });
    };
    if (states_[law].state < 0 || states_[law].state >= std::ssize(own.states) ||
        !fits(state_of(law)))
      states_[law] = {own.enter(stretch).state};
  }
}

void Instant::reach(std::size_t law, std::size_t guard) {
  const std::size_t port = placed(law).port;
  SmoothLaw::Outputs outputs{};
  if (const SmoothLaw *const smooth = state_of(law).smooth.get())
    outputs = smooth->values(SmoothTerm{.ports = placed(law).both_ports()}.inputs(
        std::bind_front(&Instant::port_motion, this), time_));
  const Transition &transition = state_of(law).transition(guard, stretch_of(law), outputs);
  if (transition.restitution) {
    const double gap = state_of(law).guards[guard].gap(stretch_of(law));
    // A flow lets a gap that begins below zero fall twice as far. Bounces that are too low to open
    // it would thus sink ever deeper.
    if (gap < -tolerances_[port])
      leave_walls();
    tolerances_[port] = std::max(tolerances_[port], 2 * gap);
    return strike(law);
  }
  if (placed(law).law.states[transition.next].hold != Hold::none)
    speeds()[port] = placed(law).law.speed;
  // The force that the law can no longer give is about to grow, and that decides what others do.
  if (const double sense = state_of(law).guards[guard].force; sense != 0.0 && equations_.inertia) {
    constexpr double clear_of_round_off = 100;
    const auto mobility = equations_.inertia->mobility.col(port);
    bare_.tail(ports_) +=
        std::copysign(clear_of_round_off * tolerances_[2 * ports_ + port], sense) / mobility[port] *
        mobility;
  }
  if (transition.next != states_[law].state)
    lock_ = {law, states_[law].state};
  go(law, transition.next, &transition);
}

/// The closed walls that inertia links with the one that is struck take part, and so does the
/// rigid friction that they press. Other friction is bounded, and has no impulse.
void Instant::strike(std::size_t law) {
  const Eigen::MatrixXd &mobility = equations_.inertia->mobility;
  std::vector<ImpactProblem::Contact> others = walls(false);
  std::vector<ImpactProblem::Contact> contacts;
  const auto take = [&](const auto &belongs) {
    std::ranges::copy_if(others, std::back_inserter(contacts), belongs);
    std::erase_if(others, belongs);
  };
  take([law](const auto &wall) { return wall.law == law; });
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    const Eigen::Index port = contacts[i].port;
    take([&](const auto &wall) {
      return std::pow(mobility(port, wall.port), 2) >
             std::pow(least_mobility, 2) * mobility(port, port) * mobility(wall.port, wall.port);
    });
    for (std::size_t other = 0; other < states_.size(); ++other)
      if (const Law &friction = placed(other).law;
          placed(other).presser == contacts[i].law && friction.is_rigid())
        if (const auto own = static_cast<Eigen::Index>(placed(other).port);
            mobility(own, own) > 0.0)
          contacts.push_back({.law = other,
                              .port = own,
                              .speed = stretch_of(other).velocity,
                              .tolerance = tolerances_[ports_ + own],
                              .presser = i,
                              .sticking = friction.states[0].guards[0].pressure,
                              .sliding = friction.friction_coefficient.value_or(0.0)});
  }
  if (contacts.empty())
    return;
  for (const ImpactProblem::Contact &wall : contacts)
    outcomes[wall.law].has_struck = wall.push * wall.speed < -wall.tolerance;
  apply({std::move(contacts), mobility});
  has_jumped_ = true;
  bare_ = equations_.bare_state(motion_, factors_);
}

/// The kinetic energy changes by each impulse times the mean of its port's two speeds.
void Instant::apply(ImpactProblem problem) {
  const PortInertia &inertia = *equations_.inertia;
  if (change_.velocity.size() == 0)
    change_ = {motion_.support, 0.0 * motion_.position, 0.0 * motion_.velocity};
  for (Eigen::Index i = 0; i < problem.impulses.size(); ++i) {
    const ImpactProblem::Contact &contact = problem.contacts[i];
    const double impulse = problem.impulses[i];
    const double gain = inertia.mobility(contact.port, problem.ports).dot(problem.impulses);
    change_.velocity += impulse * inertia.responses.col(contact.port);
    motion_.velocity += impulse * inertia.responses.col(contact.port);
    if (impulse != 0.0)
      impulses.push_back({contact.law, impulse, -impulse * (contact.speed + gain / 2)});
  }
  problems_.push_back(std::move(problem));
}

/// A state that holds its port is passed over if the port is moving.
void Instant::go(std::size_t law, int next, const Transition *transition) {
  const Law &own = placed(law).law;
  if (own.states[next].hold != Hold::none && !is_still(law)) {
    next = own.enter(stretch_of(law)).state;
    transition = nullptr;
  }
  states_[law].state = next;
  outcomes[law].transition = transition != nullptr ? transition : any_transition_to(own, next);
  latest_ = law;
}

/// Returns whether that has let go of a port.
bool Instant::follow_pressers() {
  bool has_let_go = false;
  for (std::size_t law = 0; law < states_.size(); ++law) {
    const Law &own = placed(law).law;
    const bool was_held = state_of(law).hold != Hold::none;
    if (const std::optional<std::size_t> &presser = placed(law).presser)
      if (const bool is_pressed = state_of(*presser).push != 0.0;
          is_pressed == (states_[law].state == own.lifted))
        go(law, is_pressed ? 0 : own.lifted);
    if (state_of(law).hold != Hold::none && !is_still(law))
      go(law, states_[law].state);
    has_let_go = has_let_go || (was_held && state_of(law).hold == Hold::none);
  }
  return has_let_go;
}

/// By elimination, with the law that has switched last at the end. One whose port is already
/// pinned needs no reaction, and goes to the limit of its force.
void Instant::find_pinned_ports() {
  if (!equations_.inertia)
    return;
  const Eigen::MatrixXd &whole = equations_.inertia->mobility;
  Eigen::MatrixXd left;
  const auto is_lost = [&](Eigen::Index port) {
    return (left.size() > 0 ? left : whole)(port, port) <= least_mobility * whole(port, port);
  };
  for (std::size_t i = 1, last = latest_; i <= states_.size(); ++i) {
    const std::size_t law = (last + i) % states_.size();
    const auto port = static_cast<Eigen::Index>(placed(law).port);
    if (state_of(law).hold == Hold::none)
      continue;
    if (is_lost(port)) {
      go(law, state_of(law).transitions.at(0).next);
      if (lock_ && lock_->first == law)
        lock_.reset();
      continue;
    }
    if (left.size() == 0)
      left = whole;
    const Eigen::VectorXd column = left.col(port) / std::sqrt(left(port, port));
    left.noalias() -= column * column.transpose();
  }
  for (Eigen::Index port = 0; port < ports_; ++port)
    is_pinned[port] = is_lost(port);
}

void Instant::find_forces() {
  follow_pressers();
  // A stop that needs no reaction lifts its friction, which may have been what pinned a port.
  do
    find_pinned_ports();
  while (follow_pressers());
  sum_laws(layout_, states_, active_);
  reactions_.setZero(ports_);
  // For one instant a smooth force is a constant.
  smooth_.evaluate(active_.smooth, ports_, std::bind_front(&Instant::port_motion, this), time_);
  for (Eigen::Index port = 0; port < ports_; ++port)
    active_.ports[port].force += smooth_.forces[port];
  if (!equations_.inertia)
    return;
  find_accelerations();
  if (!has_constraints(active_.smooth))
    return;
  const Eigen::MatrixXd &mobility = equations_.inertia->mobility;
  Eigen::MatrixXd pushed = Eigen::MatrixXd::Zero(3 * ports_, ports_);
  pushed.bottomRows(ports_) = mobility;
  const Eigen::VectorXd without = smooth_.forces;
  smooth_.constrain(accelerations_,
                    mobility +
                        mobility.lazyProduct(Feedback(active_.links, mobility, pushed).total()));
  for (Eigen::Index port = 0; port < ports_; ++port)
    active_.ports[port].force += smooth_.forces[port] - without[port];
  find_accelerations();
}

void Instant::find_accelerations() {
  const PortInertia &inertia = *equations_.inertia;
  const Eigen::VectorXd state = inertia.port_state(active_, 0.0, bare_);
  accelerations_ = state.tail(ports_);
  if (!active_.links.has_feedback())
    return;
  const Feedback feedback(active_.links, inertia.mobility, state);
  reactions_ = feedback.reactions;
  accelerations_ += inertia.mobility * Eigen::VectorXd(feedback.total());
}

/// Its value, and the round-off of that.
std::pair<double, double> Instant::read(const Sensor &sensor) const {
  double value = sensor.constant;
  double tolerance = least_flight * std::abs(value);
  if (const auto &[term, output, weight] = sensor.share; weight != 0.0) {
    const SmoothLaw &law = *active_.smooth[term].law;
    const SmoothLaw::Inputs &inputs = smooth_.inputs[term];
    const std::size_t port = active_.smooth[term].ports[0];
    const SmoothLaw::Slopes slopes = (weight * law.slopes(inputs, inputs)).cwiseAbs();
    value += weight * law.values(inputs)[output];
    tolerance += slopes(output, SmoothLaw::position) * tolerances_[port] +
                 slopes(output, SmoothLaw::velocity) * tolerances_[ports_ + port];
  }
  for (const auto &[port, position, velocity, reaction] : sensor.forms) {
    value += position * bare_[port] + velocity * bare_[ports_ + port] + reaction * reactions_[port];
    tolerance +=
        std::abs(position) * tolerances_[port] + std::abs(velocity) * tolerances_[ports_ + port];
    if (reaction != 0.0)
      tolerance += std::abs(reaction) * tolerances_[2 * ports_ + port] /
                   equations_.inertia->mobility(port, port);
  }
  return {value, tolerance};
}

/// From the speed u against the acceleration a, a flight rises by u²/2a and lasts 2u/a. The flights
/// that follow are a geometric series.
bool Instant::comes_to_rest(std::size_t law, const Transition &wall) {
  const std::size_t port = placed(law).port;
  const Guard &guard = state_of(law).guards[wall.guard];
  const double speed = guard.position * stretch_of(law).velocity;
  const double pull = -guard.position * accelerations_[port];
  if (is_pinned[port] || guard.gap(stretch_of(law)) > tolerances_[port] ||
      pull <= tolerances_[2 * ports_ + port] || speed * speed > 2 * pull * tolerances_[port])
    return false;
  const double restitution = wall.restitution.value_or(0.0);
  Outcome &outcome = outcomes[law];
  outcome.tail = restitution < 1.0 ? 2 * std::max(speed, 0.0) / pull / (1 - restitution) : 0.0;
  for (const ImpactProblem::Contact &contact :
       problems_.empty() ? std::span<ImpactProblem::Contact>() : problems_[0].contacts)
    if (contact.law == law && std::pow(contact.speed, 2) < pull * tolerances_[port])
      outcome.has_struck = false;
  speeds()[port] = 0.0;
  return true;
}

/// Whether a @p guard is passed, or is at zero and about to hold its port. All else that happens
/// at zero is left to the flow.
bool Instant::is_broken(std::size_t law, const Guard &guard, const Transition &transition) {
  const std::size_t port = placed(law).port;
  const LawState &state = state_of(law);
  const PointMotion stretch = stretch_of(law);
  if (guard.output >= 0)
    return false;
  if (transition.restitution)
    return comes_to_rest(law, transition);
  if (state.compliance > 0.0) {
    // The slider would have to jump back to keep up with its limit.
    const auto [force, tolerance] = read(active_.sensors[law]);
    return guard.velocity * (stretch.position + state.compliance * force) <
           -(state.compliance * tolerance + tolerances_[port]);
  }
  if (guard.is_on_force()) {
    const Guard signal = place_guard(layout_, states_, law, guard, active_);
    const auto [value, tolerance] = read(active_.sensors[signal.port - ports_]);
    return signal.gap({value, 0.0}) < -tolerance - least_flight * std::abs(signal.level);
  }
  const double tolerance = std::abs(guard.position) * tolerances_[port] +
                           std::abs(guard.velocity) * tolerances_[ports_ + port];
  if (guard.gap(stretch) < -tolerance)
    return has_jumped_ && guard.velocity != 0.0;
  // Friction sticks on a port that others hold still.
  if (is_pinned[port])
    return placed(law).law.friction_coefficient && guard.position == 0.0 && !state.once_free &&
           is_still(law);
  return placed(law).law.states[transition.next].hold != Hold::none &&
         guard.gap(stretch) <= tolerance &&
         guard.velocity * accelerations_[port] < -tolerances_[2 * ports_ + port];
}

bool Instant::switch_if_broken(std::size_t law) {
  const LawState &state = state_of(law);
  for (std::size_t i = 0; i < state.guards.size(); ++i) {
    const Transition &transition = state.transition(i, stretch_of(law));
    const std::optional<Transition> &onward = placed(law).law.states[transition.next].once_free;
    if (lock_ != std::pair(law, onward ? onward->next : transition.next) &&
        is_broken(law, state.guards[i], transition)) {
      go(law, transition.next, &transition);
      return true;
    }
  }
  return false;
}

/// So friction first holds with its static limits, and only what then moves has the kinetic one.
bool Instant::set_free() {
  bool has_changed = false;
  for (std::size_t law = 0; law < states_.size(); ++law)
    if (const std::optional<Transition> &onward = state_of(law).once_free;
        onward && (!is_pinned[placed(law).port] || !is_still(law))) {
      go(law, onward->next, &*onward);
      has_changed = true;
    }
  return has_changed;
}

// Murty's method again, now on the accelerations and the forces.
void Instant::find_states(std::span<const std::size_t> waiting) {
  const std::size_t count = states_.size();
  const std::size_t patience = 20 + 4 * count * count;
  for (std::size_t pivots = 1; pivots <= 3 * patience; ++pivots) {
    find_forces();
    std::size_t law = 0;
    while (law < count && (std::ranges::count(waiting, law) > 0 || !switch_if_broken(law)))
      ++law;
    if (law == count && !set_free())
      return;
    // Round-off alone may send it round in a circle.
    if (pivots % patience == 0)
      tolerances_.tail(ports_) *= 100;
  }
  throw ComputationError(fmt::format(
      "{} has no state that fits the motion, as in Painlevé's paradox", placed(latest_).label));
}

void Instant::settle(std::span<const std::size_t> waiting) {
  // The impulse that ends an accumulation is slight, but other laws must agree with it too.
  constexpr int most_rounds = 4;
  for (int round = 0; round < most_rounds; ++round) {
    find_states(waiting);
    const Eigen::VectorXd before = equations_.ports.transpose() * motion_.velocity;
    tie_holds();
    if (((equations_.ports.transpose() * motion_.velocity - before).cwiseAbs().array() <=
         tolerances_.segment(ports_, ports_).array())
            .all() ||
        round + 1 == most_rounds)
      break;
    has_jumped_ = true;
    bare_ = equations_.bare_state(motion_, factors_);
  }
  for (std::size_t law = 0; law < states_.size(); ++law) {
    outcomes[law].is_still = is_still(law);
    // While laws wait, the normal force is not yet the one that a slider has to yield to.
    if (const LawState &state = state_of(law);
        state.held || (state.compliance > 0.0 && waiting.empty()))
      states_[law].slider =
          bare_[placed(law).port] -
          state.held.value_or(-state.compliance * read(active_.sensors[law]).first);
  }
}

/// The ports that are held, each with one of the @p errors in the place of its speed.
std::vector<ImpactProblem::Contact> Instant::holds(const Eigen::VectorXd &errors) const {
  std::vector<ImpactProblem::Contact> tied;
  for (std::size_t law = 0; law < states_.size(); ++law)
    if (state_of(law).hold != Hold::none)
      tied.push_back(
          {.law = law, .port = static_cast<Eigen::Index>(placed(law).port), .speed = errors[law]});
  // Friction that slides on a stop has had its share of each impulse there.
  for (std::size_t law = 0; law < states_.size(); ++law) {
    const auto presser = std::ranges::find(tied, placed(law).presser, &ImpactProblem::Contact::law);
    if (const LawState &state = state_of(law); presser != tied.end() && state.coefficient != 0.0 &&
                                               state.compliance == 0.0 &&
                                               !is_pinned[placed(law).port])
      tied.push_back({.law = law,
                      .port = static_cast<Eigen::Index>(placed(law).port),
                      .speed = errors[law],
                      .presser = presser - tied.begin(),
                      .share = state.coefficient * state_of(presser->law).push});
  }
  return tied;
}

/// Takes away what is left of their flights, and all round-off.
void Instant::tie_holds() {
  if (active_.links.holds.empty())
    return;
  const PortInertia &inertia = *equations_.inertia;
  Eigen::VectorXd slips(states_.size()), offsets(states_.size());
  for (Eigen::Index law = 0; law < slips.size(); ++law) {
    const auto row = equations_.ports.col(placed(law).port);
    slips[law] = row.dot(motion_.velocity) - placed(law).law.speed;
    // A port that hovers by round-off stays there, since pulling it onto its wall would do work.
    const double offset = row.dot(motion_.position) - state_of(law).rest;
    offsets[law] =
        state_of(law).hold == Hold::place && state_of(law).push * offset <= 0.0 ? offset : 0.0;
  }
  apply({holds(slips), inertia.mobility});
  const ImpactProblem &tied = problems_.back();
  const Eigen::VectorXd shifts = tied.changes(Eigen::VectorXd::NullaryExpr(
      tied.impulses.size(), [&](Eigen::Index i) { return offsets[tied.contacts[i].law]; }));
  const Eigen::VectorXd shift = inertia.responses(Eigen::all, tied.ports) * shifts;
  change_.position += shift;
  motion_.position += shift;
}

std::optional<Motion> Instant::change() const {
  return change_.velocity.size() > 0 ? std::optional(change_) : std::nullopt;
}

Eigen::MatrixXd Instant::changes(const Eigen::MatrixXd &tangents) const {
  const Eigen::Index size = model_.size();
  Eigen::MatrixXd all = Eigen::MatrixXd::Zero(2 * size, tangents.cols());
  const auto at_ports = [&](const ImpactProblem &problem, const Eigen::MatrixXd &fields) {
    return Eigen::MatrixXd(
        equations_.ports(Eigen::all, problem.ports).transpose().lazyProduct(fields));
  };
  const auto spread = [&](const ImpactProblem &problem, const Eigen::MatrixXd &errors) {
    return Eigen::MatrixXd(equations_.inertia->responses(Eigen::all, problem.ports)
                               .lazyProduct(problem.changes(errors)));
  };
  for (const ImpactProblem &problem : problems_)
    all.bottomRows(size) +=
        spread(problem, at_ports(problem, tangents.middleRows(size, size) + all.bottomRows(size)));
  if (active_.links.holds.empty())
    return all;
  const ImpactProblem &tied = problems_.back();
  Eigen::MatrixXd offsets = at_ports(tied, tangents.topRows(size));
  for (Eigen::Index i = 0; i < offsets.rows(); ++i)
    offsets.row(i) *= state_of(tied.contacts[i].law).hold == Hold::place ? 1.0 : 0.0;
  all.topRows(size) = spread(tied, offsets);
  return all;
}

} // namespace kickbeam::hybrid
