#include <kickbeam/dynamics/response.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

/// Whether no end of the branch and no bifurcation is near the point.
bool is_clear(const Branch &branch, std::size_t index) {
  if (index == 0 || index + 1 == branch.points.size())
    return false;
  const BranchPoint &point = branch.points[index];
  // Nearer than this share of the frequency, an orbit attracts too slowly to be simulated.
  constexpr double clearance = 1e-3;
  return std::ranges::none_of(branch.points, [&](const BranchPoint &other) {
    return other.bifurcation && std::abs(&other - &point) < 16 &&
           std::abs(other.value / point.value - 1) < clearance;
  });
}

} // namespace

std::vector<PointIndex> typical_points(const Response &curve, std::size_t count,
                                       bool prefers_events) {
  // Stable with events, stable, and any.
  std::array<std::vector<PointIndex>, 3> classes;
  for (std::size_t b = 0; b < curve.vibrations.size(); ++b)
    for (std::size_t p = 0; p < curve.vibrations[b].size(); ++p)
      if (is_clear(curve.orbits.branches[b], p))
        classes
            .at(!is_stable(curve.point({b, p}))                                      ? 2
                : !prefers_events || curve.vibration({b, p}).events_per_period > 0.0 ? 0
                                                                                     : 1)
            .push_back({b, p});
  std::vector<PointIndex> chosen;
  for (const std::vector<PointIndex> &all : classes)
    if (const std::size_t taken = std::min(count, all.size()); chosen.empty())
      for (std::size_t i = 0; i < taken; ++i)
        chosen.push_back(all[(2 * i + 1) * all.size() / (2 * taken)]);
  return chosen;
}

} // namespace kickbeam::dynamics
