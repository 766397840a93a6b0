#include "exact/event_search.h"

#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::hybrid::exact {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The Taylor polynomial of the sum's derivative of the given order.
double taylor(const Expansion &expansion, int order, double step) {
  constexpr std::array inverses{1.0, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6};
  double value = expansion.derivatives.back();
  for (int k = Expansion::degree - 1; k >= order; --k)
    value = expansion.derivatives[k] + value * (step * inverses[k - order]);
  return value;
}

/// Whether the polynomial gives the velocity, and so the position, to round-off over @p step.
bool is_taylor_exact(const Expansion &expansion, double step) {
  const double cube = step * step * step;
  const double speed = std::abs(expansion.derivatives[1]) + expansion.bounds[0] * step;
  return expansion.remainder_bound * cube * cube <= 720 * 4 * epsilon * speed;
}

/// Newton's method for the time at which that polynomial has changed by @p change.
double taylor_root(const Expansion &expansion, int order, double change, double step) {
  const double target = expansion.derivatives[order] + change;
  for (int iteration = 0; iteration < 8; ++iteration) {
    const double correction =
        (target - taylor(expansion, order, step)) / taylor(expansion, order + 1, step);
    step += correction;
    // The error is now of the order of the correction's square.
    if (std::abs(correction) <= 1e-6 * step)
      break;
  }
  return std::max(step, 0.0);
}

/// The later root of gap + slope·h − bound·h²/2, without cancellation.
double parabola_root(double gap, double slope, double bound) {
  const double root = std::sqrt(std::max(slope * slope + 2 * bound * gap, 0.0));
  if (slope > 0.0)
    return (slope + root) / bound;
  return gap > 0.0 ? 2 * gap / (root - slope) : 0.0;
}

} // namespace

EventSearch::EventSearch(const Kernels &kernels, Eigen::Index size) : kernels_(kernels) {
  for (Corridor &corridor : corridors_) {
    corridor.values.resize(2 * size);
    corridor.moduli.resize(size);
  }
  watches_.reserve(4);
}

void EventSearch::prepare(const Spectrum &spectrum, const Eigen::VectorXd &amplitudes,
                          double equilibrium, std::span<const Guard> guards) {
  for (Corridor &corridor : corridors_) {
    corridor.low = -infinity;
    corridor.high = infinity;
    corridor.is_watched = false;
  }
  watches_.clear();
  for (const Guard &guard : guards) {
    const int order = guard.quantity == Guard::Quantity::position ? 0 : 1;
    const double level = guard.level - (order == 0 ? equilibrium : 0.0);
    watches_.push_back({order, guard.sign, level, 0.0});
    Corridor &corridor = corridors_[order];
    corridor.is_watched = true;
    if (guard.sign > 0.0)
      corridor.low = std::max(corridor.low, level);
    else
      corridor.high = std::min(corridor.high, level);
  }
  for (int order = 0; order < 2; ++order)
    if (order == 0 || corridors_[order].is_watched)
      corridors_[order].amplitude =
          kernels_.weigh(spectrum.tip_weights[order].data(), amplitudes.data(), spectrum.size,
                         corridors_[order].coefficients());
  if (!std::isfinite(corridors_[0].amplitude))
    throw ComputationError("the motion is no longer finite");
}

void EventSearch::grant_slack() {
  for (Watch &watch : watches_) {
    const double gap = watch.sign * (expansion_.derivatives[watch.order] - watch.level);
    const double round_off =
        16 * epsilon * (std::abs(watch.level) + corridors_[watch.order].amplitude);
    if (gap <= round_off)
      watch.slack = round_off - 2 * std::min(gap, 0.0);
  }
}

bool EventSearch::is_trapped() const {
  return std::ranges::all_of(watches_, [this](const Watch &watch) {
    // B₁² ≤ B₀B₂
    const double reach = watch.order == 0 ? expansion_.amplitude
                                          : std::sqrt(expansion_.amplitude * expansion_.bounds[0]);
    return reach == 0.0 || -watch.sign * watch.level > reach;
  });
}

EventSearch::Step EventSearch::safe_step() {
  Step shortest{infinity, 0, false};
  for (std::size_t index = 0; index < watches_.size(); ++index) {
    Watch &watch = watches_[index];
    double gap = watch.sign * (expansion_.derivatives[watch.order] - watch.level);
    const double slope = watch.sign * expansion_.derivatives[watch.order + 1];
    const double bound = expansion_.bounds[watch.order];
    // The gap is open, or the lower parabola proves that it is about to be.
    if (gap > watch.slack || (slope > 0.0 && slope * slope + 2 * bound * (gap - watch.slack) > 0.0))
      watch.slack = 0.0;
    gap += watch.slack;

    Step step{0.0, index, gap <= 0.0 && slope <= 0.0};
    // Within twice Newton's step the slope then keeps its sign, and the gap has exactly one root.
    const bool is_near = gap > 0.0 && slope < 0.0 && 4 * bound * gap < slope * slope;
    if (const double newton = -gap / slope; is_near && is_taylor_exact(expansion_, newton)) {
      const double curvature = watch.sign * expansion_.derivatives[watch.order + 2];
      const double guess = newton * (1 - newton * curvature / (2 * slope));
      step = {taylor_root(expansion_, watch.order, -watch.sign * gap, guess), index, true};
    } else if (!step.reaches_guard) {
      step.length = parabola_root(gap, slope, bound);
    }
    if (step.length < shortest.length)
      shortest = step;
  }
  return shortest;
}

double EventSearch::skip_ahead(const TimeGrid &grid, double time, double time_limit) {
  double until = time_limit;
  for (Corridor &corridor : corridors_)
    if (corridor.is_watched)
      until =
          std::min(until, grid.clear_until(kernels_, corridor.coefficients(), corridor.amplitude,
                                           corridor.low, corridor.high, time, until));
  return until;
}

Stop EventSearch::find(const Spectrum &spectrum, const Eigen::VectorXd &amplitudes, double force,
                       std::span<const Guard> guards, double time_limit) {
  const double equilibrium = force * spectrum.compliance;
  const auto expand_at = [&](double time) {
    kernels_.expand(spectrum.rates(), corridors_[0].coefficients(), spectrum.alive(time), time,
                    expansion_);
  };
  const auto tip_after = [&](double step) {
    return Tip{equilibrium + taylor(expansion_, 0, step), taylor(expansion_, 1, step)};
  };
  const auto stop_at_limit = [&](Stop::Reason reason) {
    expand_at(time_limit);
    return Stop{reason, 0, time_limit, tip_after(0.0)};
  };

  prepare(spectrum, amplitudes, equilibrium, guards);
  expand_at(0.0);
  grant_slack();

  constexpr long max_steps = 200'000'000;
  double time = 0.0;
  double next_skip = 0.0;
  for (long work = 0; work < max_steps; work += spectrum.size / lanes) {
    if (is_trapped())
      return stop_at_limit(Stop::Reason::trapped);
    const Step step = safe_step();
    const double next = time + step.length;
    if (next > time_limit)
      return stop_at_limit(Stop::Reason::time_limit);
    if (step.reaches_guard || next == time)
      return {Stop::Reason::guard, step.guard, next, tip_after(step.length)};
    time = next;
    if (time >= next_skip) {
      time = skip_ahead(spectrum.grid, time, time_limit);
      next_skip = spectrum.grid.next_time(time);
    }
    expand_at(time);
  }
  throw ComputationError(fmt::format(
      "the event search needs too many steps: it covered {:g} of a phase that may last {:g}. Use "
      "fewer modes, more damping or a shorter duration",
      time, time_limit));
}

} // namespace kickbeam::hybrid::exact
