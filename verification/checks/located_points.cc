#include "checks/located_points.h"

#include <kickbeam/dynamics/sweep.h>

#include <algorithm>

namespace kickbeam::verification {
namespace {

dynamics::OrbitOptions orbit_options(Study &study) {
  const dynamics::SweepOptions range = study.diagram_options();
  // Branches far from stable cost the most, and no sweep shows them.
  return {.from = study.is_paper_case() ? 12.40 : range.from,
          .to = range.to,
          .max_multiplier = 10.0,
          .start = range.start,
          .is_thorough = false};
}

/// For each branch, whether it has period 1 or splits, at whatever remove, from one that has. The
/// others lie in windows of the chaos, which a survey meets by chance.
std::vector<bool> descend_from_period_one(const dynamics::OrbitDiagram &orbits) {
  std::vector<bool> descends;
  for (const dynamics::Branch &branch : orbits.branches)
    descends.push_back(branch.period() == 1);
  for (int period = 1; period < dynamics::OrbitOptions{}.max_period; period *= 2)
    for (const dynamics::Bifurcation &flip : orbits.bifurcations)
      for (std::size_t child = 0; child < descends.size(); ++child)
        for (const std::size_t end : {std::size_t{0}, orbits.branches[child].points.size() - 1})
          if (flip.period == period && descends[flip.branch] &&
              std::abs(orbits.branches[child].points[end].value - flip.value) < 1e-8 * flip.value)
            descends[child] = true;
  return descends;
}

} // namespace

const dynamics::OrbitDiagram &located_orbits(Study &study, Solver solver) {
  return study.cached("orbits " + name(solver), [&] {
    return dynamics::continue_orbits(study.model(solver), orbit_options(study));
  });
}

std::vector<dynamics::Bifurcation> swept_points(Study &study) {
  double fastest = 0.0;
  double slowest = -std::numeric_limits<double>::infinity();
  for (const dynamics::SweepPoint &point : study.diagram(study.primary()).points)
    for (const double velocity : point.velocities) {
      fastest = std::min(fastest, velocity);
      slowest = std::max(slowest, velocity);
    }
  const double slack = (slowest - fastest) / 10;
  const dynamics::OrbitOptions range = orbit_options(study);
  const double margin = (range.to - range.from) / 50;

  const dynamics::OrbitDiagram &orbits = located_orbits(study, study.primary());
  const std::vector<bool> descends = descend_from_period_one(orbits);
  std::vector<dynamics::Bifurcation> points = orbits.bifurcations;
  std::erase_if(points, [&](const dynamics::Bifurcation &point) {
    const double velocity =
        orbits.branches[point.branch].points[point.point].orbit.section_velocities.at(0);
    return !descends[point.branch] || velocity < fastest - slack || velocity > slowest + slack ||
           point.value < range.from + margin || point.value > range.to - margin;
  });
  return points;
}

} // namespace kickbeam::verification
