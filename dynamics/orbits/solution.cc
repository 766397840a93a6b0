#include "solution.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::dynamics {

double sum_of_speeds(const Solution &solution) {
  double sum = 0.0;
  for (const hybrid::Crossing &crossing : solution.crossings)
    sum += 2 * std::hypot(crossing.output.velocity, crossing.output.position / solution.duration);
  for (const hybrid::PointMotion &port : solution.other_ports)
    sum += std::hypot(port.velocity, port.position / solution.duration);
  return sum;
}

Solution reversed(Solution solution) {
  solution.tangent *= -1.0;
  return solution;
}

double Solution::modulus(std::size_t index) const {
  return index < multipliers.size() ? std::abs(multipliers[index]) : 0.0;
}

std::size_t Solution::unstable_count() const {
  std::size_t count = 0;
  while (modulus(count) > 1.0 + neutral_margin)
    ++count;
  return count;
}

double Solution::multiplier_distance(double target) const {
  double distance = std::numeric_limits<double>::infinity();
  for (const std::complex<double> &multiplier : multipliers)
    distance = std::min(distance, std::abs(multiplier - target));
  return distance;
}

Solution doubled(const Solution &solution) {
  Solution twice = solution;
  twice.itinerary = solution.itinerary.doubled();
  twice.duration *= 2;
  twice.bifurcation.reset();
  twice.is_flip = false;
  for (std::complex<double> &multiplier : twice.multipliers)
    multiplier *= multiplier;
  for (hybrid::Event event : solution.events) {
    event.time += solution.duration;
    if (solution.itinerary.is_half()) {
      event.tip = {-event.tip.position, -event.tip.velocity};
      event.from = hybrid::mirror(event.from);
      event.to = hybrid::mirror(event.to);
    }
    twice.events.push_back(event);
  }
  std::ranges::copy(solution.other_ports, std::back_inserter(twice.other_ports));
  for (hybrid::Crossing crossing : solution.crossings) {
    crossing.time += solution.duration;
    if (solution.itinerary.is_half())
      crossing = {crossing.time,
                  {-crossing.output.position, -crossing.output.velocity},
                  !crossing.is_mirror};
    twice.crossings.push_back(crossing);
  }
  return twice;
}

bool is_same_orbit(const Solution &first, const Solution &second, double tolerance) {
  const auto agree = [tolerance](double a, double b) {
    return std::abs(a - b) <= tolerance * std::max(std::abs(a), std::abs(b));
  };
  return first.itinerary.size() == second.itinerary.size() &&
         first.itinerary.is_half() == second.itinerary.is_half() &&
         agree(first.coordinate(), second.coordinate()) && agree(first.duration, second.duration) &&
         agree(sum_of_speeds(first), sum_of_speeds(second));
}

PeriodicOrbit periodic_orbit(const Solution &solution) {
  const bool is_symmetric = solution.itinerary.is_half();
  const Solution cycle = is_symmetric ? doubled(solution) : solution;
  PeriodicOrbit orbit{.period = cycle.itinerary.period(),
                      .cycle_time = cycle.duration,
                      .is_symmetric = is_symmetric,
                      .multipliers = cycle.multipliers,
                      .state = cycle.state};
  for (const hybrid::Crossing &crossing : cycle.crossings)
    if (crossing.is_mirror)
      orbit.mirror_velocities.push_back(-crossing.output.velocity);
    else
      orbit.section_velocities.push_back(crossing.output.velocity);
  // The Jacobian is projected on the multipliers above this share of the largest.
  constexpr double resolved = 1e-10;
  const double round_off = resolved * std::max(1.0, orbit.spectral_radius());
  while (orbit.multipliers.size() > 1 && std::abs(orbit.multipliers.back()) < round_off)
    orbit.multipliers.pop_back();
  return orbit;
}

} // namespace kickbeam::dynamics
