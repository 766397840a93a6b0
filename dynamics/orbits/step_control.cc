#include "step_control.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

/// Functions that vanish at a fold, a flip, and where the multipliers next to the unit circle reach
/// it, if there are so many @p unstable ones. The determinants stay smooth where a pair turns real.
std::array<double, 4> bifurcation_tests(const Solution &solution, std::size_t unstable) {
  std::complex<double> fold = 1.0;
  std::complex<double> flip = 1.0;
  for (const std::complex<double> &multiplier : solution.multipliers) {
    fold *= 1.0 - multiplier;
    flip *= 1.0 + multiplier;
  }
  const auto distance = [&](std::size_t index) {
    return std::max(std::abs(solution.modulus(index) - 1.0), 100 * neutral_margin);
  };
  return {fold.real(), flip.real(), distance(unstable),
          unstable > 0 ? distance(unstable - 1) : 1.0};
}

/// Whether the parabola from @p start to @p end over [0, 1], with this coefficient of the square,
/// sinks below half of both.
bool dips(double start, double end, double curvature) {
  const double slope = end - start - curvature;
  return end > 0.0 && slope < 0.0 && -slope < 2 * curvature &&
         start - slope * slope / (4 * curvature) < std::min(start, end) / 2;
}

} // namespace

double step_strain(const Solution &last, const Solution &next, bool watches_multipliers) {
  constexpr double max_turn = 0.25;
  const Eigen::VectorXd chord = (next.place - last.place).normalized();
  double strain =
      std::max((next.tangent - last.tangent).norm(), (chord - last.tangent).norm()) / max_turn;

  // Multipliers approach the unit circle slowly, so that none crosses it and comes back unseen.
  constexpr double least_change = 0.05;
  constexpr double share_of_distance = 0.4;
  for (std::size_t index = 0; watches_multipliers && index < last.multipliers.size(); ++index) {
    const double before = last.modulus(index);
    const double allowed = std::max(least_change, share_of_distance * std::abs(before - 1.0));
    strain = std::max(strain, std::abs(next.modulus(index) - before) / allowed);
  }

  if (!last.itinerary.is_listed())
    return strain;
  // An event that jumps in time is another event, though it has the same name.
  constexpr double share_of_spacing = 0.2;
  const double allowed_shift =
      share_of_spacing * last.duration / static_cast<double>(last.events.size());
  double shift_before = 0.0;
  for (std::size_t index = 0; index < last.events.size(); ++index) {
    const double shift = next.events[index].time - last.events[index].time;
    strain = std::max(strain, std::abs(shift - shift_before) / allowed_shift);
    shift_before = shift;
  }
  return strain;
}

// So it may if the parabola through three values of a test dips.
bool may_hide_a_pair(const Solution &first, double first_step, const Solution &second,
                     double second_step, const Solution &third) {
  const std::size_t unstable = second.unstable_count();
  const std::array before = bifurcation_tests(first, unstable);
  const std::array here = bifurcation_tests(second, unstable);
  const std::array after = bifurcation_tests(third, unstable);
  for (std::size_t i = 0; i < here.size(); ++i) {
    const double start = std::abs(here[i]);
    const double sign = std::copysign(1.0, here[i]);
    const double end = sign * after[i];
    const double rise = (end - start) / second_step;
    const double curvature =
        (rise - (start - sign * before[i]) / first_step) / (first_step + second_step);
    if (dips(start, end, curvature * second_step * second_step))
      return true;
  }
  return false;
}

// The chord gives the mean of du/ds, and so a parabola with the slopes at the ends.
bool may_hide_two_folds(const Solution &last, const Solution &next) {
  const double sign = std::copysign(1.0, last.slope());
  const double start = sign * last.slope();
  const double end = sign * next.slope();
  const double mean =
      sign * (next.coordinate() - last.coordinate()) / (next.place - last.place).norm();
  return dips(start, end, 3 * (start + end) - 6 * mean);
}

} // namespace kickbeam::dynamics
