#include "point_errors.h"

#include <kickbeam/verification/motion_accuracy.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::analysis {
namespace {

/// Up to this relative error, one estimate for all points leaves each digits enough.
constexpr double small_error = 1e-4;

/// A point is sought within this share of its value.
constexpr double reach = 0.01;

/// Each costs a continuation on the finer model.
constexpr int most_searches = 8;

/// Together they then take under half of a search's budget.
constexpr double effort_of_a_search = 0.05;

/// The finer model may lack the orbits that are near a bifurcation, so each branch gives several.
constexpr std::size_t seeds_per_branch = 4;

/// A branch ends at its parent's bifurcation, which it has located on its own to about this share.
constexpr double same_bifurcation = 1e-5;

/// No orbit is solved to more digits.
constexpr double orbit_precision = 1e-12;

/// The share of the ports' swing that round-off gives an output point which stands still.
constexpr double round_off_of_swing = 1e-14;

/// As for any estimate, twice the difference.
double error_from(double own, double finer) {
  return 2 * std::abs(finer - own) + orbit_precision * std::abs(own);
}

int longest_period(const std::vector<dynamics::OrbitSeed> &seeds) {
  int longest = 1;
  for (const dynamics::OrbitSeed &seed : seeds)
    longest = std::max(longest, seed.period);
  return longest;
}

} // namespace

PointErrors::PointErrors(hybrid::Model model, const models::Discretisation &discretisation,
                         const dynamics::OrbitDiagram &orbits, double worst)
    : model_(std::move(model)), finer_(discretisation.refined(discretisation.reduced ? 1 : 2)),
      orbits_(orbits), worst_(worst) {}

const hybrid::Model *PointErrors::finer_model() {
  if (!(worst_ > small_error) || searches_++ >= most_searches)
    return nullptr;
  if (!finer_model_)
    finer_model_ = finer_.build(model_.description());
  return &*finer_model_;
}

std::vector<dynamics::OrbitSeed> PointErrors::seeds_between(double from, double to) const {
  std::vector<dynamics::OrbitSeed> seeds;
  for (const dynamics::Branch &branch : orbits_.branches) {
    std::vector<const dynamics::BranchPoint *> within;
    for (const dynamics::BranchPoint &point : branch.points)
      if (from < point.value && point.value < to)
        within.push_back(&point);
    for (std::size_t i = 0, count = std::min(within.size(), seeds_per_branch); i < count; ++i) {
      const dynamics::BranchPoint &point =
          *within[i * (within.size() - 1) / std::max<std::size_t>(count - 1, 1)];
      seeds.push_back({point.value, point.orbit.period,
                       finer_model_.value().nearest_state(model_, point.orbit.state)});
    }
  }
  return seeds;
}

const PointErrors::Window *PointErrors::window_about(double value) {
  const double half_width = reach * std::abs(value);
  for (const Window &window : windows_)
    if (std::abs(window.centre - value) < half_width / 2)
      return &window;
  try {
    const hybrid::Model *const finer = finer_model();
    if (finer == nullptr)
      return nullptr;
    dynamics::OrbitOptions options{.parameter = orbits_.parameter,
                                   .from = value - half_width,
                                   .to = value + half_width,
                                   .effort = effort_of_a_search};
    options.seeds = seeds_between(options.from, options.to);
    options.max_period = longest_period(options.seeds);
    windows_.push_back({value, dynamics::continue_orbits(*finer, options).bifurcations});
    return &windows_.back();
  } catch (const std::runtime_error &) {
    // The finer model is beyond a limit, or the window is beyond the parameter's range.
    return nullptr;
  }
}

double PointErrors::at(dynamics::PointIndex index) {
  const dynamics::BranchPoint &point = orbits_.branches[index.branch].points[index.point];
  const auto distance = [&point](const dynamics::Bifurcation &found) {
    return std::abs(found.value / point.value - 1);
  };
  const auto own = std::ranges::min_element(orbits_.bifurcations, {}, distance);
  const Window *const window =
      own != orbits_.bifurcations.end() && distance(*own) < same_bifurcation
          ? window_about(point.value)
          : nullptr;
  if (window == nullptr)
    return worst_ * std::abs(point.value);
  // One that the finer model lacks has moved out of reach, or hangs on the least change.
  double error = std::max(worst_, 2 * reach) * std::abs(point.value);
  for (const dynamics::Bifurcation &found : window->bifurcations)
    if (found.kind == own->kind && found.period == own->period)
      error = std::min(error, error_from(point.value, found.value));
  return error;
}

Response::Errors PointErrors::of_peak(const dynamics::Response &curve) {
  const dynamics::BranchPoint &peak = curve.point(curve.peak.value());
  const double amplitude = curve.vibration(curve.peak.value()).amplitude;
  Response::Errors errors{worst_ * peak.value, worst_ * amplitude};
  dynamics::ResponseOptions options{.parameter = orbits_.parameter,
                                    .from = peak.value,
                                    .to = peak.value,
                                    .is_thorough = false,
                                    .effort = effort_of_a_search};
  // The peak may be at an end of the range, and the curve may rise beyond that.
  for (const dynamics::Branch &branch : orbits_.branches)
    for (const dynamics::BranchPoint &point : branch.points) {
      options.from = std::clamp(point.value, (1 - reach) * peak.value, options.from);
      options.to = std::clamp(point.value, options.to, (1 + reach) * peak.value);
    }
  try {
    if (const hybrid::Model *const finer = finer_model()) {
      options.seeds = seeds_between(options.from, options.to);
      options.max_period = longest_period(options.seeds);
      if (const dynamics::Response other = dynamics::frequency_response(*finer, options);
          other.peak) {
        errors = {error_from(peak.value, other.point(*other.peak).value),
                  error_from(amplitude, other.vibration(*other.peak).amplitude)};
        windows_.push_back({peak.value, other.orbits.bifurcations});
      }
    }
  } catch (const std::runtime_error &) {
    // The finer model is beyond a limit, and so the worst probe stands.
  }
  const double round_off =
      round_off_of_swing *
      verification::swing_of_ports(model_, peak.orbit.state.motion, peak.orbit.cycle_time);
  errors.peak_amplitude += round_off;
  if (amplitude <= round_off)
    errors.peak_value = std::numeric_limits<double>::quiet_NaN();
  return errors;
}

} // namespace kickbeam::analysis
