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
          .start = range.start};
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
  std::vector<dynamics::Bifurcation> points = orbits.bifurcations;
  std::erase_if(points, [&](const dynamics::Bifurcation &point) {
    const double velocity =
        orbits.branches[point.branch].points[point.point].orbit.section_velocities.at(0);
    return velocity < fastest - slack || velocity > slowest + slack ||
           point.value < range.from + margin || point.value > range.to - margin;
  });
  return points;
}

} // namespace kickbeam::verification
