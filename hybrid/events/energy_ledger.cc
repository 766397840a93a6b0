#include <kickbeam/hybrid/bookkeeper.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid {

Bookkeeper::Bookkeeper(Model model, const State &start)
    : model_(std::move(model)), layout_(model_.layout()), motion_(start.motion),
      losses_(layout_.laws.size()), wear_(losses_) {
  ledger_.initial_energy = ledger_.final_energy = model_.energy(motion_);
}

double Bookkeeper::position(std::size_t port) const {
  return model_.system()
      .ports_of(motion_)
      .col(static_cast<Eigen::Index>(port))
      .dot(motion_.position);
}

/// A motion that has just reached the zone's edge still has the support of the other side.
void Bookkeeper::begin_before(const Segment &first) {
  attachments_ = first.attachments;
  if (motion_.support != layout_.support(first.phase))
    attachments_[0].state =
        static_cast<int>(motion_.support == TipSupport::sprung ? TipPhase::spring
                         : position(0) > 0.0                   ? TipPhase::free_above
                                                               : TipPhase::free_below);
}

void Bookkeeper::book_jump(std::size_t index, int next) {
  const PlacedLaw &placed = layout_.laws[index];
  const LawState &before = placed.law.states[attachments_[index].state];
  if (placed.law.is_smooth()) {
    // What the spring holds at a release goes into its damper, as in a linear stop.
    const auto stored = [&](const AttachmentState &state) {
      return stored_energy(placed, state, model_.system().ports(), motion_.position);
    };
    if (before.name == "parting" || placed.law.states[next].name == "parting") {
      const double loss = stored(attachments_[index]) - stored({next});
      dissipate(ledger_.contact, loss);
      losses_[index] += loss;
    }
    return;
  }
  const auto transition = std::ranges::find(before.transitions, next, &Transition::next);
  if (transition == before.transitions.end() || transition->jump == Jump::none)
    return;
  const Guard &guard = before.guards[transition->guard];
  const double stretch = guard.velocity == 0.0
                             ? guard.level / guard.position
                             : placed.law.stretch(attachments_[index], position(placed.port));
  const double jump = placed.law.states[next].energy_at(stretch) - before.energy_at(stretch);
  if (transition->jump == Jump::switched) {
    ledger_.spring_jumps += jump;
  } else {
    dissipate(ledger_.contact, -jump);
    losses_[index] -= jump;
  }
}

/// The impulses before a @p segment, and what springs have lost as their sliders jumped.
void Bookkeeper::book_instant(const Segment &segment, const Motion &first) {
  for (const auto &[law, impulse, loss] : segment.impulses) {
    const Law &own = layout_.laws[law].law;
    drive(impulse * own.speed);
    dissipate(own.friction_coefficient ? ledger_.friction : ledger_.contact, loss);
    losses_[law] += loss;
  }
  for (std::size_t law = 0; law < attachments_.size(); ++law) {
    const PlacedLaw &placed = layout_.laws[law];
    if (!placed.law.friction_coefficient ||
        !placed.law.states[segment.attachments[law].state].moves_slider())
      continue;
    const double position = model_.system().ports().col(placed.port).dot(first.position);
    const auto stored = [&](const AttachmentState &state) {
      return placed.law.states[state.state].energy_at(placed.law.stretch(state, position));
    };
    const double loss = stored(attachments_[law]) - stored(segment.attachments[law]);
    dissipate(ledger_.friction, loss);
    losses_[law] += loss;
  }
}

/// The surface gives the work ∫F V dt. What slides against it takes −∫F (ṡ − V) dt, where s is the
/// slider, or without one the port, which has made this @p move.
void Bookkeeper::book_friction(const Segment &segment, std::size_t law, double move) {
  const PlacedLaw &placed = layout_.laws[law];
  const LawState &state = placed.law.states[attachments_[law].state];
  const Guard force = force_signal(layout_, law, attachments_[law]);
  double impulse = -force.level * segment.duration;
  double work = -force.level * move;
  if (!is_constant(force)) {
    const std::array gaps{force, Guard{.velocity = 1.0, .port = placed.port}};
    segment.arc->read({.gaps = gaps}, [&](const Panel &panel) {
      const Eigen::VectorXd shares =
          panel.length * panel.rule->weights.cwiseProduct(panel.values.col(0));
      impulse += shares.sum();
      work += shares.dot(panel.values.col(1));
    });
  }
  drive(impulse * placed.law.speed);
  if (state.role != Role::dissipated)
    return;
  if (state.compliance > 0.0)
    work += state.compliance / 2 *
            (std::pow(force_at(layout_, segment, law, segment.duration), 2) -
             std::pow(force_at(layout_, segment, law, 0.0), 2));
  const double loss = impulse * placed.law.speed - work;
  dissipate(ledger_.friction, loss);
  losses_[law] += loss;
}

void Bookkeeper::book_smooth_law(const Segment &segment, std::size_t law) {
  const SmoothLaw &smooth = *layout_.laws[law].law.states[attachments_[law].state].smooth;
  const std::array signals = input_signals(layout_, law);
  segment.arc->read({.gaps = signals}, [&](const Panel &panel) {
    for (Eigen::Index i = 0; i < panel.values.rows(); ++i) {
      const auto at = panel.values.row(i);
      const double time = segment.signal_time + panel.time_at(panel.rule->points[i]);
      const auto [forces, friction, input, wear] =
          smooth.losses({at[0], at[1], at[2], at[3], time, at[4]});
      const double weight = panel.length * panel.rule->weights[i];
      const double taken = input - forces[0] * at[1] - forces[1] * at[3];
      drive(weight * input);
      dissipate(ledger_.friction, weight * friction);
      dissipate(ledger_.contact, weight * (taken - friction));
      losses_[law] += weight * taken;
      wear_[law] += weight * wear;
    }
  });
}

/// Where all is held, the energies are the round-off of what the reactions would do otherwise.
void Bookkeeper::raise_least_scale(const Segment &segment) {
  constexpr double least_share = 1e-6;
  const double time = std::min(model_.slow_period(), model_.system().statics().natural_period);
  for (std::size_t law = 0; law < attachments_.size(); ++law) {
    const auto port = static_cast<Eigen::Index>(layout_.laws[law].port);
    ledger_.least_scale =
        std::max(ledger_.least_scale,
                 least_share * model_.system().equations().inertia->mobility(port, port) *
                     std::pow(force_at(layout_, segment, law, segment.duration / 2) * time, 2));
  }
}

void Bookkeeper::drive(double work) {
  ledger_.surfaces += work;
  ledger_.input += work;
}

void Bookkeeper::dissipate(double &part, double work) {
  part += work;
  ledger_.dissipated += work;
}

void Bookkeeper::see_segment(const Segment &segment) {
  if (!std::exchange(has_begun_, true)) {
    // The simulator may have moved the start onto a rigid stop.
    if (layout_.has_links)
      motion_ = segment.motion(0.0);
    begin_before(segment);
    ledger_.initial_energy = energy(motion_);
  }
  const Motion first = segment.motion(0.0);
  if (layout_.has_links)
    book_instant(segment, first);
  for (std::size_t i = 0; i < attachments_.size(); ++i)
    if (segment.attachments[i].state != attachments_[i].state)
      book_jump(i, segment.attachments[i].state);
  attachments_ = segment.attachments;
  // A jump is booked on the guard and the truncation at the port's true place, so an event that
  // is off its guard shows in the residual.
  if (&model_.basis_of(first) != &model_.basis_of(motion_))
    ledger_.truncation += energy(first) - energy(motion_);
  motion_ = segment.motion(segment.duration);

  const Eigen::VectorXd moves =
      model_.system().ports_of(first).transpose() * (motion_.position - first.position);
  const Works works = segment.arc->works();
  ledger_.input += works.forcing + layout_.constants.dot(moves);
  if (layout_.has_constant_load())
    if (const Eigen::VectorXd &spread = model_.system().equations().loading.constant;
        spread.size() > 0)
      ledger_.input += spread.dot(motion_.position - first.position);
  ledger_.dissipated += works.damping;
  dissipate(ledger_.contact, works.dampers);
  for (std::size_t i = 0; i < attachments_.size(); ++i) {
    const LawState &state = layout_.laws[i].law.states[attachments_[i].state];
    const double move = moves[static_cast<Eigen::Index>(layout_.laws[i].port)];
    if (state.smooth && state.smooth->has_losses)
      book_smooth_law(segment, i);
    else if (state.role == Role::input)
      ledger_.input += state.force * move;
    else if (state.role == Role::dissipated || layout_.laws[i].law.speed != 0.0)
      book_friction(segment, i, move);
  }
  if (layout_.has_links)
    attachments_ = attachments_at(layout_, segment, segment.duration);
  ledger_.final_energy = energy(motion_);
  ledger_.largest_energy = std::max(ledger_.largest_energy, ledger_.final_energy);
  if (layout_.has_rigid_laws &&
      (ledger_.least_scale == 0.0 || ledger_.largest_energy <= ledger_.least_scale))
    raise_least_scale(segment);
  ledger_.largest_residual = std::max(ledger_.largest_residual, std::abs(ledger_.residual()));
}

double EnergyLedger::residual() const {
  return final_energy - initial_energy - (input - dissipated + spring_jumps + truncation);
}

double EnergyLedger::relative_residual() const {
  const double scale = std::max(
      {initial_energy, final_energy, largest_energy, std::abs(input), dissipated, least_scale});
  const double worst = std::max(std::abs(residual()), largest_residual);
  return worst == 0.0 ? 0.0 : worst / scale;
}

EnergyLedger energy_ledger(const Trajectory &trajectory) {
  Bookkeeper bookkeeper(trajectory.model, trajectory.first_state);
  replay(trajectory, bookkeeper);
  return bookkeeper.ledger();
}

} // namespace kickbeam::hybrid
