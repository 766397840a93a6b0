#include <kickbeam/hybrid/bookkeeper.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid {

Bookkeeper::Bookkeeper(Model model, const State &start)
    : model_(std::move(model)), layout_(model_.layout()), motion_(start.motion),
      losses_(layout_.laws.size()) {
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

void Bookkeeper::dissipate(double &part, double work) {
  part += work;
  ledger_.dissipated += work;
}

void Bookkeeper::see_segment(const Segment &segment) {
  if (!std::exchange(has_begun_, true)) {
    begin_before(segment);
    ledger_.initial_energy = energy(motion_);
  }
  const Motion first = segment.motion(0.0);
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
    const double work = state.force * moves[static_cast<Eigen::Index>(layout_.laws[i].port)];
    if (state.role == Role::input) {
      ledger_.input += work;
    } else if (state.role == Role::dissipated) {
      dissipate(ledger_.friction, -work);
      losses_[i] -= work;
    }
  }
  ledger_.final_energy = energy(motion_);
  ledger_.largest_energy = std::max(ledger_.largest_energy, ledger_.final_energy);
  ledger_.largest_residual = std::max(ledger_.largest_residual, std::abs(ledger_.residual()));
}

double EnergyLedger::residual() const {
  return final_energy - initial_energy - (input - dissipated + spring_jumps + truncation);
}

double EnergyLedger::relative_residual() const {
  const double scale =
      std::max({initial_energy, final_energy, largest_energy, std::abs(input), dissipated});
  const double worst = std::max(std::abs(residual()), largest_residual);
  return worst == 0.0 ? 0.0 : worst / scale;
}

EnergyLedger energy_ledger(const Trajectory &trajectory) {
  Bookkeeper bookkeeper(trajectory.model, trajectory.first_state);
  replay(trajectory, bookkeeper);
  return bookkeeper.ledger();
}

} // namespace kickbeam::hybrid
