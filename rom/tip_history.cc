#include "tip_history.h"

#include <kickbeam/hybrid/guard_watch.h>
#include <kickbeam/hybrid/kinds.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::rom {

TipHistory::TipHistory(Eigen::VectorXd times, std::vector<hybrid::PointMotion> tips,
                       const hybrid::Oscillator &oscillator)
    : times_(std::move(times)), tips_(std::move(tips)), law_(hybrid::tip_law(oscillator)),
      first_phase_(static_cast<hybrid::TipPhase>(law_.enter(tips_.front()).state)) {
  hybrid::TipPhase phase = first_phase_;
  for (Eigen::Index interval = 0; interval + 1 < times_.size(); ++interval) {
    double time = times_[interval];
    // Between two samples the tip can be seen to pass through each phase once at most.
    for (std::size_t count = 0; count < law_.states.size(); ++count) {
      const std::optional<hybrid::Event> event = first_event(interval, time, phase);
      if (!event)
        break;
      events_.push_back(*event);
      time = event->time;
      phase = event->to;
    }
  }
}

hybrid::TipPhase TipHistory::phase_at(double time) const {
  const auto next = std::ranges::upper_bound(events_, time, {}, &hybrid::Event::time);
  return next == events_.begin() ? first_phase_ : std::prev(next)->to;
}

// Hermite's cubic for the position. Its slope would magnify noise, so the velocity is linear.
hybrid::PointMotion TipHistory::tip_at(Eigen::Index interval, double time) const {
  const hybrid::PointMotion &left = tips_[interval];
  const hybrid::PointMotion &right = tips_[interval + 1];
  const double step = times_[interval + 1] - times_[interval];
  const double s = (time - times_[interval]) / step;
  const double r = 1 - s;
  return {r * r * ((1 + 2 * s) * left.position + s * step * left.velocity) +
              s * s * ((1 + 2 * r) * right.position - r * step * right.velocity),
          r * left.velocity + s * right.velocity};
}

std::optional<hybrid::Event> TipHistory::first_event(Eigen::Index interval, double from,
                                                     hybrid::TipPhase phase) const {
  const hybrid::LawState &row = state_of(phase);
  std::optional<hybrid::Event> first;
  for (std::size_t guard = 0; guard < row.guards.size(); ++guard) {
    if (row.guards[guard].gap(tips_[interval + 1]) >= 0.0)
      continue;
    // Both members of the tip are polynomials in the interval, as they are in a flow's step.
    hybrid::PortSamples samples;
    for (std::size_t i = 0; i < samples.size(); ++i)
      samples[i] = tip_at(interval, std::lerp(from, times_[interval + 1],
                                              static_cast<double>(i) / (samples.size() - 1)));
    const bool starts_beyond = row.guards[guard].gap(samples[0]) < 0.0;
    const double after = std::lerp(
        from, times_[interval + 1],
        starts_beyond
            ? 0.0
            : hybrid::GuardWatch(row.guards[guard]).search(samples, 1.0, true).value_or(1.0));
    if (first && first->time <= after)
      continue;
    const hybrid::PointMotion tip = tip_at(interval, after);
    const hybrid::Transition &transition = row.transition(guard, tip);
    first = hybrid::Event{after, transition.event.value(), tip, phase,
                          static_cast<hybrid::TipPhase>(transition.next)};
  }
  return first;
}

void TipHistory::add_constant_force(Eigen::VectorXd &weights, Eigen::Index interval, double from,
                                    double to, double force) const {
  const double centre =
      ((from + to) / 2 - times_[interval]) / (times_[interval + 1] - times_[interval]);
  weights[interval] += force * (to - from) * (1 - centre);
  weights[interval + 1] += force * (to - from) * centre;
}

Eigen::VectorXd TipHistory::force_weights() const {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(times_.size());
  hybrid::TipPhase phase = first_phase_;
  auto event = events_.begin();
  for (Eigen::Index interval = 0; interval + 1 < times_.size(); ++interval) {
    double from = times_[interval];
    for (; event != events_.end() && event->time <= times_[interval + 1]; ++event) {
      add_constant_force(weights, interval, from, event->time, state_of(phase).force);
      from = event->time;
      phase = event->to;
    }
    add_constant_force(weights, interval, from, times_[interval + 1], state_of(phase).force);
  }
  return weights;
}

Eigen::VectorXd TipHistory::force_weights(const Eigen::VectorXd &measured) const {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(times_.size());
  auto event = events_.begin();
  for (Eigen::Index interval = 0; interval + 1 < times_.size(); ++interval) {
    const double from = times_[interval];
    const double to = times_[interval + 1];
    // An event at a sample itself may be located just outside the interval in which the force
    // jumps.
    const double slack = (to - from) / 4;
    while (event != events_.end() &&
           (event->time < from - slack || state_of(event->from).force == state_of(event->to).force))
      ++event;
    const bool jumps = event != events_.end() && event->time <= to + slack;
    const double change = jumps ? std::clamp(event->time, from, to) : (from + to) / 2;
    add_constant_force(weights, interval, from, change, measured[interval]);
    add_constant_force(weights, interval, change, to, measured[interval + 1]);
  }
  return weights;
}

double rate_ratio(const Eigen::VectorXd &times, const std::vector<hybrid::PointMotion> &history) {
  double product = 0.0;
  double square = 0.0;
  for (Eigen::Index i = 0; i + 1 < times.size(); ++i) {
    const double velocity = (history[i].velocity + history[i + 1].velocity) / 2;
    product += velocity * (history[i + 1].position - history[i].position);
    square += velocity * velocity * (times[i + 1] - times[i]);
  }
  return product / square;
}

} // namespace kickbeam::rom
