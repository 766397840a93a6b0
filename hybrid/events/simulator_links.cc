// What a simulator does where the layout has links. Each instant at which something may jump is
// then resolved as a whole, and its events are the net changes of the laws' states.

#include "instant.h"

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace kickbeam::hybrid {
namespace {

/// The first time after @p now at which a @p waveform may jump.
double next_jump(const Waveform &waveform, double now) {
  if (now < waveform.onset)
    return waveform.onset;
  if (waveform.period > 0.0)
    return waveform.onset +
           waveform.period * (std::floor((now - waveform.onset) / waveform.period) + 1);
  return now < waveform.end ? waveform.end : std::numeric_limits<double>::infinity();
}

} // namespace

Instant Simulator::present_instant(double round_off) {
  return {model_,        flow_->motion(),
          attachments_,  layout_->is_forced() ? forcing_angle() : 0.0,
          signal_time(), round_off};
}

void Simulator::settle_start(State start) {
  tails_.clear();
  last_jump_ = -1.0;
  Instant instant = present_instant();
  instant.leave_walls();
  has_moved_start_ = instant.change().has_value();
  if (has_moved_start_) {
    start.motion = instant.motion();
    adopt_attachments(start);
  }
  instant.adopt();
  instant.settle();
  switches_.assign(attachments_.size(), {});
  take_outcome(instant);
  impulses_.clear();
}

/// That of the clock, which counts from the start of the signals or of the forcing's period.
double Simulator::time_round_off() const {
  return 8 * clock_round_off(clock_time() + (layout_->is_forced() ? slow_period_ : 0.0));
}

/// A reaction jumps with a load, and a tail of impacts ends with an event. A phase ends just before
/// a jump, and the next one begins on it.
double Simulator::time_to_appointment() {
  const double now = signal_time();
  next_jump_ = std::numeric_limits<double>::infinity();
  for (const TimeLaw &law : layout_->time_laws)
    if (law.waveform && layout_->has_rigid_laws)
      next_jump_ = std::min(next_jump_, next_jump(*law.waveform, now + clock_round_off(now)));
  double time = std::max(next_jump_ * (1 - 2 * clock_round_off(1.0)) - now, 0.0);
  for (const auto &[law, left] : tails_)
    time = std::min(time, left);
  return time;
}

/// Lets the flow and its tangents know of the present states.
void Simulator::enter_phase() {
  compose_phase();
  flow_->advance(active_, {}, 0.0);
}

Eigen::MatrixXd Simulator::along_holds(const Eigen::MatrixXd &tangents) const {
  std::vector<AttachmentState> states = attachments_;
  Instant instant(model_, flow_->motion(), states, active_.angle, active_.time);
  instant.keep_states();
  return instant.changes(tangents);
}

void Simulator::take_outcome(const Instant &instant) {
  if (const std::optional<Motion> change = instant.change()) {
    Eigen::MatrixXd changes;
    if (slider_tangents_.size() > 0)
      changes = instant.changes(flow_->tangents()->get());
    flow_->jump(*change);
    if (changes.size() > 0)
      flow_->tangents()->add(changes);
  }
  is_pinned_ = is_fixed_ = instant.is_pinned;
  for (std::size_t port = 0; port < is_fixed_.size(); ++port)
    is_fixed_[port] = instant.is_fixed(port);
  if (!observers_.empty())
    impulses_.insert(impulses_.end(), instant.impulses.begin(), instant.impulses.end());
  for (std::size_t law = 0; law < switches_.size(); ++law) {
    const Instant::Outcome &outcome = instant.outcomes[law];
    Switch &own = switches_[law];
    own.has_struck = own.has_struck || outcome.has_struck;
    own.was_still = own.was_still || outcome.is_still;
    own.transition = outcome.transition != nullptr ? outcome.transition : own.transition;
    own.tail = std::max(own.tail, outcome.tail);
  }
}

/// Of the first of the guards that were @p reached, each as its law and its place there.
void Simulator::resolve(const Halt &halt,
                        std::span<const std::pair<std::size_t, std::size_t>> reached) {
  if (slider_tangents_.size() > 0) {
    if (const auto guard =
            reached.empty() ? origins_.end() : std::ranges::find(origins_, reached[0]);
        guard != origins_.end() && !halt.is_sudden)
      meet(guard - origins_.begin());
    for (const std::size_t law : sliding_laws_)
      follow_with_slider(law);
  }
  const bool is_on_deflection =
      !reached.empty() && !state_of(reached[0].first).guards[reached[0].second].is_on_force() &&
      state_of(reached[0].first).guards[reached[0].second].velocity == 0.0 &&
      state_of(reached[0].first).guards[reached[0].second].output < 0;
  Instant instant = present_instant(is_on_deflection ? halt.round_off : 0.0);
  std::vector<std::size_t> waiting;
  for (std::size_t i = 1; i < reached.size(); ++i)
    waiting.push_back(reached[i].first);
  try {
    if (!reached.empty())
      instant.reach(reached[0].first, reached[0].second);
    instant.settle(waiting);
  } catch (const ComputationError &error) {
    throw ComputationError(fmt::format("at t = {:g}, {}. Give the stop or the friction a stiffness",
                                       time_, error.what()));
  }
  take_outcome(instant);
  // An impulse may have set a ring sliding, or changed the sense in which it does.
  for (std::size_t law = 0; law < attachments_.size(); ++law)
    if (layout_->laws[law].law.wears && state_of(law).has_smooth_force() &&
        std::ranges::any_of(instant.outcomes, &Instant::Outcome::has_struck))
      attachments_[law].state = fitting_state_of(law, attachments_[law].state, flow_->motion());
  if (slider_tangents_.size() > 0)
    enter_phase();
}

void Simulator::end_linked_phase(const Halt &halt) {
  move_sliders(*layout_, std::span(attachments_), halt.duration,
               [this](std::size_t port) { return flow_->port(port); });
  bool keeps_appointment = next_jump_ - (active_.time + halt.duration) <= time_round_off();
  if (keeps_appointment)
    last_jump_ = next_jump_;
  for (auto &[law, left] : tails_) {
    left -= halt.duration;
    keeps_appointment = keeps_appointment || left <= 0.0;
  }
  is_at_rest_ = is_at_rest_ && tails_.empty() && !keeps_appointment;
  if (!is_at_event_ && !keeps_appointment)
    return;

  const std::vector<AttachmentState> before = attachments_;
  const Motion motion = flow_->motion();
  std::vector<std::pair<std::size_t, std::size_t>> reached;
  if (is_at_event_) {
    list_reached(halt);
    for (const std::size_t guard : reached_)
      reached.insert(guard == halt.guard ? reached.begin() : reached.end(), origins_[guard]);
  }
  switches_.assign(attachments_.size(), {});
  if (reached.empty())
    resolve(halt, {});
  // An impulse may turn any other guard back, so the impacts come first, and the flow finds the
  // rest.
  if (const auto is_wall =
          [this](const auto &guard) {
            return layout_->laws[guard.first].law.has_impacts() &&
                   state_of(guard.first).hold == Hold::none;
          };
      std::ranges::any_of(reached, is_wall))
    std::erase_if(reached, std::not_fn(is_wall));
  for (std::size_t i = 0; i < reached.size(); ++i) {
    const std::size_t law = reached[i].first;
    if (switches_[law].transition == nullptr && !switches_[law].has_struck &&
        attachments_[law].state == before[law].state)
      resolve(halt, std::span(reached).subspan(i));
    else if (i + 1 == reached.size())
      resolve(halt, {});
  }
  is_on_section_ = false;
  tell_switches(before, motion);
  if (reached.empty())
    return;
  watch_for_endless_switching(reached[0].first, flow_->port(layout_->laws[reached[0].first].port));
  if (layout_->is_forced() || !layout_->has_steady_loads() || layout_->description.oscillator)
    return;
  // Where rigid friction reverses, a motion that goes on has no kinetic energy.
  largest_kinetic_energy_ = std::max(largest_kinetic_energy_, model_.system().energy(motion));
  if (const Law &law = layout_->laws[reached[0].first].law;
      is_on_section_ && !law.friction_coefficient && !law.drive)
    is_at_rest_ = has_stopped_moving();
}

/// From the states and the @p motion @p before the instant.
void Simulator::tell_switches(const std::vector<AttachmentState> &before, const Motion &motion) {
  const TipPhase from =
      layout_->description.oscillator ? static_cast<TipPhase>(before[0].state) : phase();
  for (std::size_t law = 0; law < attachments_.size(); ++law) {
    const PlacedLaw &placed = layout_->laws[law];
    const auto announce = [&](std::optional<EventKind> kind, Mark mark) {
      const auto row = model_.system().ports().col(placed.port);
      PointMotion point{row.dot(motion.position), row.dot(motion.velocity)};
      if (placed.law.is_rigid() && kind != EventKind::impact && switches_[law].was_still)
        point.velocity = placed.law.speed;
      tell(law, kind, mark, point, from);
    };
    const auto &[transition, has_struck, was_still, tail] = switches_[law];
    const bool has_switched = attachments_[law].state != before[law].state;
    if (std::erase_if(tails_, [&](const auto &each) {
          return each.first == law && (each.second <= 0.0 || has_switched);
        }) > 0)
      announce(EventKind::rest, Mark::none);
    if (has_struck)
      announce(EventKind::impact, layout_->has_moving_surface ? Mark::none : Mark::section);
    // A law that is set down without slipping has not changed its force.
    const bool is_set_down = placed.presser && before[law].state == placed.law.lifted &&
                             (attachments_[law].state == 0 || state_of(law).once_free);
    const std::vector<LawState> &states = placed.law.states;
    const bool stays_stuck = states[before[law].state].name == state_of(law).name &&
                             (state_of(law).once_free || states[before[law].state].once_free);
    if (!has_switched || is_set_down || stays_stuck || transition == nullptr ||
        transition->next != attachments_[law].state)
      continue;
    if (transition->restitution && tail > 0.0)
      tails_.emplace_back(law, tail);
    else
      announce(transition->event, transition->mark);
  }
}

} // namespace kickbeam::hybrid
