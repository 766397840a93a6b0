// How a simulator tells that a motion will never reach its next event: it has come to rest, it
// flies off, or it switches without end.

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid {

EndlessSwitching::EndlessSwitching(const std::string &message, State last_state)
    : ComputationError(message), last_state_(std::make_shared<State>(std::move(last_state))) {}

/// Whether a parabola through the gaps of some guard reaches zero within so many of their steps.
bool Simulator::is_heading_for_guard(double stretches) const {
  return std::ranges::any_of(gaps_in_flight_.rowwise(), [stretches](const auto &gaps) {
    const double slope = (3 * gaps[0] - 4 * gaps[1] + gaps[2]) / 2;
    const double curvature = gaps[0] - 2 * gaps[1] + gaps[2];
    const double ahead =
        curvature > 0.0 ? std::clamp(-slope / curvature, 0.0, stretches) : stretches;
    return gaps[0] + ahead * (slope + ahead * curvature / 2) < 0.0;
  });
}

/// The slow period of a free structure is that of its vibration or its contacts, and a flight may
/// last far longer. So the exact flow goes on while it is on its way to an event.
void Simulator::require_progress(long pauses) {
  constexpr long stretch = 500;
  constexpr long longest_flight = 500'000;
  if (pauses == 0 || pauses % stretch != 0)
    return;
  if (pauses == stretch)
    gaps_in_flight_.setZero(std::ssize(guards_), 3);
  for (Eigen::Index i = 0; i < gaps_in_flight_.rows(); ++i)
    gaps_in_flight_.row(i) = Eigen::Array3d(guards_[i].gap(flow_->port(guards_[i].port)),
                                            gaps_in_flight_(i, 0), gaps_in_flight_(i, 1));
  if (pauses < (layout_->is_paper ? 2 : 4) * stretch)
    return;
  const bool is_in_flight =
      !layout_->is_paper && is_heading_for_guard(static_cast<double>(longest_flight) / stretch);
  if (is_in_flight && is_differentiable() && pauses < longest_flight)
    return;
  throw NoSteadyState(fmt::format(
      "no event by t = {:g}, yet the motion cannot be proved to come to rest; {}", time_,
      layout_->is_paper ? "the damping is too weak or too strong for a steady state to be found"
      : is_in_flight    ? "its flight is too long to be followed, or its damping too weak"
                        : "it grows without bound, as a structure that nothing holds does, or its "
                          "damping is too weak for a steady state to be found"));
}

/// Besides the flow's own proof: the speed has fallen to 10⁻¹² of its greatest, time and again.
bool Simulator::has_come_to_rest() {
  if (layout_->is_paper)
    return has_too_little_energy_to_leave();
  Motion motion = flow_->motion();
  motion.position.setZero();
  const double kinetic = model_.energy(motion);
  largest_kinetic_energy_ = std::max(largest_kinetic_energy_, kinetic);
  still_pauses_ = kinetic <= 1e-24 * largest_kinetic_energy_ ? still_pauses_ + 1 : 0;
  return still_pauses_ >= 8;
}

bool Simulator::has_too_little_energy_to_leave() const {
  // Without a force the energy cannot grow, and holding the tip at y takes at least y²/(2 eᵀK⁻¹e).
  if (load_.ports[0].force != 0.0)
    return false;
  const System &system = model_.system();
  const double compliance =
      system.ports(load_.support).col(0).dot(system.static_deflection(load_.support));
  const double reach = std::sqrt(2 * compliance * model_.energy(flow_->motion()));
  // A kick of no force may creep toward the centre for ever; its energy then vanishes.
  if (load_.support == Support::sprung && reach < 1e-30 * model_.oscillator().zone_width)
    return true;
  return std::ranges::all_of(guards_, [reach](const Guard &guard) {
    return guard.velocity == 0.0 && guard.gap({}) > reach;
  });
}

void Simulator::watch_for_endless_switching(std::size_t law, const Tip &point) {
  constexpr int burst = 10'000;
  if (++instants_in_burst_ < burst)
    return;
  if (time_ - burst_start_ < 1e-4 * slow_period_)
    throw EndlessSwitching(
        fmt::format("endless switching: the motion chatters, with {} events within a time of {:g}. "
                    "The last was {} of {} at t = {}, with y = {}, v = {}, into the {} phase",
                    burst, time_ - burst_start_,
                    latest_events_.empty() ? "one" : name(latest_events_[0].kind),
                    layout_->laws[law].label, time_, point.position, point.velocity,
                    state_of(law).name),
        state());
  instants_in_burst_ = 0;
  burst_start_ = time_;
}

} // namespace kickbeam::hybrid
