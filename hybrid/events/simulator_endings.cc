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
  // In slow periods. Three stretches show where a flight is heading.
  constexpr long stretch = 250;
  constexpr long longest_flight = 250'000;
  if (pauses == 0 || pauses % stretch != 0)
    return;
  if (pauses == stretch)
    gaps_in_flight_.setZero(std::ssize(guards_), 3);
  for (Eigen::Index i = 0; i < gaps_in_flight_.rows(); ++i)
    gaps_in_flight_.row(i) = Eigen::Array3d(guards_[i].gap(flow_->port(guards_[i].port)),
                                            gaps_in_flight_(i, 0), gaps_in_flight_(i, 1));
  if (pauses < 4 * stretch)
    return;
  const bool is_in_flight = is_heading_for_guard(static_cast<double>(longest_flight) / stretch);
  if (is_in_flight && is_differentiable() && pauses < longest_flight)
    return;
  throw NoSteadyState(fmt::format(
      "no event by t = {:g}, yet the motion cannot be proved to come to rest; {}", time_,
      is_in_flight ? "its flight is too long to be followed, or its damping too weak"
      : model_.system().statics().compliances.size() > 0
          ? "the damping is too weak or too strong for a steady state to be found"
          : "it grows without bound, as a structure that nothing holds does, or its damping is "
            "too weak for a steady state to be found"));
}

bool Simulator::has_stopped_moving() {
  // The speed is then 10⁻¹² of its greatest, which is near the round-off of the exact flow.
  const double still_share =
      layout_->has_smooth_laws ? std::pow(model_.system().noise(), 2) : 1e-24;
  // It may also be that low at a turning point, but not time and again.
  constexpr int pauses_to_be_sure = 8;
  const double kinetic = model_.kinetic_energy(flow_->motion());
  largest_kinetic_energy_ = std::max(largest_kinetic_energy_, kinetic);
  still_pauses_ = kinetic <= still_share * largest_kinetic_energy_ ? still_pauses_ + 1 : 0;
  return still_pauses_ >= pauses_to_be_sure;
}

bool Simulator::has_stopped_turning(double position) {
  const double swing = std::abs(position - std::exchange(last_turn_, position));
  longest_swing_ = std::max(longest_swing_, swing);
  return swing <= 100 * model_.system().noise() * longest_swing_ && longest_swing_ > 0.0;
}

/// Without a force the energy cannot grow, and holding a port at y takes at least y²/(2 eᵀK⁻¹e).
bool Simulator::has_too_little_energy_to_leave() const {
  const Eigen::VectorXd &compliances = model_.system().statics().compliances;
  const auto has_force = [](const PortLaw &port) { return port.force != 0.0; };
  const auto is_on_speed = [this](const Guard &guard) {
    return guard.velocity != 0.0 || guard.port >= active_.ports.size();
  };
  if (compliances.size() == 0 || !active_.links.empty() || !active_.smooth.empty() ||
      layout_->has_constant_load() || std::ranges::any_of(active_.ports, has_force) ||
      std::ranges::any_of(guards_, is_on_speed))
    return false;
  double energy = model_.system().energy(flow_->motion());
  for (std::size_t port = 0; port < active_.ports.size(); ++port)
    energy += active_.ports[port].stiffness * std::pow(flow_->port(port).position, 2) / 2;
  return std::ranges::all_of(guards_, [&](const Guard &guard) {
    const double stiffness = 1 / compliances[static_cast<Eigen::Index>(guard.port)] +
                             active_.ports[guard.port].stiffness;
    return guard.gap({}) > std::abs(guard.position) * std::sqrt(2 * energy / stiffness);
  });
}

void Simulator::watch_for_endless_switching(std::size_t law, const PointMotion &point) {
  // So many events in so small a share of a slow period are faster than any mode that is kept.
  constexpr int burst = 10'000;
  constexpr double shortest_burst = 1e-4;
  if (++instants_in_burst_ < burst)
    return;
  if (time_ - burst_start_ < shortest_burst * slow_period_)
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
