#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace kickbeam::hybrid {

EndlessSwitching::EndlessSwitching(const std::string &message, State last_state)
    : ComputationError(message), last_state_(std::make_shared<State>(std::move(last_state))) {}

Simulator::Simulator(const Model &model, const State &start)
    : Simulator(model, start, switching_rule(model.oscillator())) {}

Simulator::Simulator(Model model, const State &start, SwitchingRule rule)
    : model_(std::move(model)), rule_(std::move(rule)), flow_(model_.system().make_flow()),
      slow_period_(model_.slow_period()) {
  restart(start);
}

void Simulator::restart(const State &start) {
  const Motion &motion = start.motion;
  if (motion.position.size() != model_.size() || motion.velocity.size() != model_.size())
    throw InputError(fmt::format("the state has {} positions and {} velocities, but the model has "
                                 "{} degrees of freedom",
                                 motion.position.size(), motion.velocity.size(), model_.size()));
  flow_->set_recording(false);
  flow_->set_motion(motion);
  record_.reset();
  phase_ = start.phase;
  time_ = burst_start_ = 0.0;
  events_in_burst_ = 0;
  is_at_rest_ = false;
}

State Simulator::state() const {
  return {phase_, flow_->motion()};
}

std::optional<Event> Simulator::next_event() {
  // The flow stops once per slow period, for the proof of rest.
  for (int pause = 0; !is_at_rest_; ++pause) {
    if (pause == 1000)
      throw ComputationError(
          fmt::format("no event by t = {:g}, yet the motion cannot be proved to come to rest; the "
                      "damping is too weak or too strong for a steady state to be found",
                      time_));
    if (auto event = advance(slow_period_))
      return event;
  }
  return std::nullopt;
}

std::optional<Event> Simulator::next_event(double end_time) {
  // The clock's round-off must not push an event at the end time past it.
  const double allowance = 4 * std::numeric_limits<double>::epsilon() * end_time;
  std::optional<Event> event = advance(std::max(end_time - time_, 0.0) + allowance);
  if (!event || time_ > end_time - allowance)
    time_ = std::max(end_time, time_ - 2 * allowance);
  return event;
}

std::optional<Event> Simulator::advance(double time_limit) {
  const PhaseRule &rule = rule_[phase_];
  const Stop stop = flow_->advance(rule.load, rule.guards, time_limit);
  if (record_) {
    constexpr std::size_t max_segments = 1'000'000;
    if (record_->segments.size() == max_segments)
      throw ComputationError(fmt::format(
          "a record is limited to {} events, which were reached at t = {:g}; record less",
          max_segments, time_));
    record_->segments.push_back(
        {phase_, rule.load.tip_force, time_, stop.duration, flow_->last_arc()});
  }
  time_ += stop.duration;
  if (stop.reason != Stop::Reason::guard) {
    is_at_rest_ = stop.reason == Stop::Reason::trapped || has_too_little_energy_to_leave();
    return std::nullopt;
  }

  const Transition &transition = rule.transition(stop.guard, stop.tip);
  const Event event{time_, transition.event, stop.tip, phase_, transition.next};
  phase_ = transition.next;
  if (record_)
    record_->events.push_back(event);
  watch_for_endless_switching(event);
  return event;
}

bool Simulator::has_too_little_energy_to_leave() const {
  // Without a force the energy cannot grow, and holding the tip at y takes at least y²/(2 eᵀK⁻¹e).
  const PhaseRule &rule = rule_[phase_];
  if (rule.load.tip_force != 0.0)
    return false;
  const System &system = model_.system();
  const Support support = rule.load.support;
  const double compliance = system.tip(support).dot(system.static_deflection(support));
  const double reach = std::sqrt(2 * compliance * model_.energy(flow_->motion()));
  // A kick of no force may creep toward the centre for ever; its energy then vanishes.
  if (support == Support::sprung && reach < 1e-30 * model_.oscillator().zone_width)
    return true;
  return std::ranges::all_of(rule.guards, [reach](const Guard &guard) {
    return guard.quantity == Guard::Quantity::position && guard.gap({}) > reach;
  });
}

void Simulator::watch_for_endless_switching(const Event &event) {
  constexpr int burst = 10'000;
  if (++events_in_burst_ < burst)
    return;
  if (time_ - burst_start_ < 1e-4 * slow_period_)
    throw EndlessSwitching(
        fmt::format("endless switching: {} events within a time of {:g}. The last was {} at "
                    "t = {}, with the tip at y = {}, v = {}, into the {} phase",
                    burst, time_ - burst_start_, name(event.kind), time_, event.tip.position,
                    event.tip.velocity, name(phase_)),
        state());
  events_in_burst_ = 0;
  burst_start_ = time_;
}

void Simulator::start_recording() {
  time_ = burst_start_ = 0.0;
  events_in_burst_ = 0;
  record_ = Trajectory{.model = model_, .first_state = state()};
  flow_->set_recording(true);
}

Trajectory Simulator::take_trajectory() {
  if (!record_)
    throw ComputationError("the simulator is not recording");
  Trajectory trajectory = std::move(*record_);
  trajectory.last_state = state();
  trajectory.end_time = time_;
  record_.reset();
  flow_->set_recording(false);
  return trajectory;
}

} // namespace kickbeam::hybrid
