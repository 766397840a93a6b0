#include "point_errors.h"

#include <kickbeam/hybrid/layout.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::cli {
namespace {

/// No located point is printed with more digits than this leaves.
constexpr double negligible_error = 1e-8;

/// Shares of the parameter's value. A finer model may not have an orbit that is nearer than the
/// first to a bifurcation, and one that is further than the second from a point tells little of it.
constexpr double least_clearance = 3e-3;
constexpr double farthest_witness = 0.1;

constexpr std::size_t most_probes = 12;

} // namespace

/// The nearest stable orbit that is clear of the bifurcations, on the same branch if possible.
const dynamics::BranchPoint *PointErrors::witness_of(dynamics::PointIndex index) const {
  const std::vector<dynamics::BranchPoint> &own = orbits_.branches[index.branch].points;
  const double value = own[index.point].value;
  const auto is_witness = [&](const dynamics::BranchPoint &point) {
    return is_stable(point) &&
           std::abs(point.value - value) <= farthest_witness * std::abs(value) &&
           std::ranges::none_of(orbits_.bifurcations, [&](const dynamics::Bifurcation &found) {
             return std::abs(found.value - point.value) < least_clearance * std::abs(value);
           });
  };
  for (std::size_t away = 0; away < own.size(); ++away)
    for (const std::size_t place : {index.point - away, index.point + away})
      if (place < own.size() && is_witness(own[place]))
        return &own[place];
  const dynamics::BranchPoint *nearest = nullptr;
  for (const dynamics::Branch &branch : orbits_.branches)
    for (const dynamics::BranchPoint &point : branch.points)
      if ((nearest == nullptr ||
           std::abs(point.value - value) < std::abs(nearest->value - value)) &&
          is_witness(point))
        nearest = &point;
  return nearest;
}

std::optional<PointErrors::Probed> PointErrors::probed(const dynamics::BranchPoint &point) {
  if (!known_.contains(&point) && known_.size() == most_probes)
    return std::nullopt;
  const auto [known, is_new] = known_.try_emplace(&point);
  if (!is_new)
    return known->second;
  const std::optional<Prober::Probe> found =
      prober_.probe({.description = with_number(description_, orbits_.parameter, point.value),
                     .state = point.orbit.state});
  if (!found || found->steady.period == 0 || !found->accuracy.other_motion.empty())
    return std::nullopt;
  const auto &[steady, errors] = *found;
  double deflection = errors.estimate;
  if (!steady.trajectory.model.layout().is_paper) {
    const dynamics::Extremes extremes = dynamics::extremes_of(steady.trajectory);
    deflection = std::min(deflection, (errors.extremes.least + errors.extremes.greatest) /
                                          (extremes.greatest - extremes.least));
  }
  return known->second = {point.value, deflection,
                          std::abs(errors.lyapunov / steady.lyapunov.value)};
}

PointErrors::Errors PointErrors::at(dynamics::PointIndex index) {
  const double value = orbits_.branches[index.branch].points[index.point].value;
  const dynamics::BranchPoint *const witness =
      worst_ > negligible_error ? witness_of(index) : nullptr;
  const std::optional<Probed> found = witness != nullptr ? probed(*witness) : std::nullopt;
  if (!found)
    return {worst_ * std::abs(value), worst_};
  // A point moves with the curve, and with the zero of the exponent, which falls off from there.
  return {found->deflection * std::abs(value) +
              std::fmin(found->exponent, 1.0) * std::abs(found->value - value),
          found->deflection};
}

} // namespace kickbeam::cli
