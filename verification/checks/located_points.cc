#include "checks/located_points.h"

#include <kickbeam/general/budget.h>
#include <kickbeam/hybrid/layout.h>

#include <algorithm>

namespace kickbeam::verification {
namespace {

/// Branches far from stable cost the most, no sweep shows them, and simulations leave them at once.
constexpr double most_unstable = 10.0;

dynamics::OrbitOptions orbit_options(Study &study) {
  const dynamics::SweepOptions range = study.diagram_options();
  return {.from = study.is_paper_case() ? 12.40 : range.from,
          .to = range.to,
          .max_multiplier = most_unstable,
          .start = range.start,
          .is_thorough = false,
          .effort = 2 * study.setup().effort};
}

/// For each branch, whether it has period 1 or splits, at whatever remove, from one that has. The
/// others lie in windows of the chaos, which a survey meets by chance.
std::vector<bool> descend_from_period_one(const dynamics::OrbitDiagram &orbits) {
  // A branch ends on the point that it splits from, which is located more closely than this.
  constexpr double same_value = 1e-8;
  std::vector<bool> descends;
  for (const dynamics::Branch &branch : orbits.branches)
    descends.push_back(branch.period() == 1);
  for (int period = 1; period < dynamics::OrbitOptions{}.max_period; period *= 2)
    for (const dynamics::Bifurcation &flip : orbits.bifurcations)
      for (std::size_t child = 0; child < descends.size(); ++child)
        for (const std::size_t end : {std::size_t{0}, orbits.branches[child].points.size() - 1})
          if (flip.period == period && descends[flip.branch] &&
              std::abs(orbits.branches[child].points[end].value - flip.value) <
                  same_value * flip.value)
            descends[child] = true;
  return descends;
}

} // namespace

const dynamics::OrbitDiagram &located_orbits(Study &study, Solver solver) {
  return study.cached("orbits " + name(solver), [&] {
    dynamics::OrbitDiagram orbits =
        dynamics::continue_orbits(study.model(solver), orbit_options(study));
    if (orbits.is_cut_short)
      throw OutOfBudget();
    return orbits;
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
  // Shares of the two ranges, which another model's shift stays well within.
  constexpr double velocity_share = 0.1;
  constexpr double kick_share = 0.02;
  const double slack = velocity_share * (slowest - fastest);
  const dynamics::OrbitOptions range = orbit_options(study);
  const double margin = kick_share * (range.to - range.from);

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

dynamics::Response curve_of(const hybrid::Model &model, const Study &study, double level) {
  // Records that repeat give the frequency of a case without one. A reduced model has its own.
  const double frequency = validated(study.description()).forcing.frequency;
  return dynamics::frequency_response(model, {.from = 0.8 * frequency,
                                              .to = 1.25 * frequency,
                                              .max_period = 1,
                                              .level = level,
                                              .start = study.setup().start,
                                              .is_thorough = false,
                                              .effort = study.setup().effort});
}

const dynamics::Response &response_curve(Study &study) {
  return study.cached("response", [&] {
    if (!study.model(study.primary()).layout().has_steady_loads())
      throw Skip(study.why_not_steady());
    try {
      dynamics::require_harmonic_load(study.description());
    } catch (const InputError &) {
      throw Skip("The case has no forcing.");
    }
    const hybrid::Model &model = study.model(study.primary());
    if (!model.layout().is_damped() && study.oscillation(study.primary()).period == 0)
      throw Skip("The structure has no damping, and its motion no cycle.");
    return curve_of(model, study);
  });
}

std::vector<dynamics::BranchPoint> telling_orbits(Study &study) {
  // Each costs eight simulations for every degree of freedom.
  constexpr std::size_t most_of_a_curve = 2;
  std::vector<dynamics::BranchPoint> points;
  const auto add = [&](const dynamics::BranchPoint &point) {
    if (point.orbit.period <= 2 && point.orbit.spectral_radius() < most_unstable &&
        point.bifurcation != dynamics::BifurcationKind::grazing &&
        point.bifurcation != dynamics::BifurcationKind::kick_threshold)
      points.push_back(point);
  };
  try {
    if (study.is(for_oscillator)) {
      for (const dynamics::Bifurcation &each : swept_points(study))
        add(located_orbits(study, study.primary()).branches[each.branch].points[each.point]);
      return points;
    }
    const dynamics::Response &curve = response_curve(study);
    for (const dynamics::Bifurcation &each : curve.orbits.bifurcations)
      if (points.size() < most_of_a_curve)
        add(curve.point({each.branch, each.point}));
    for (const dynamics::PointIndex index : dynamics::typical_points(curve, points.empty() ? 1 : 0))
      add(curve.point(index));
  } catch (const Skip &) {
    // The case has neither diagrams nor a curve.
  }
  return points;
}

} // namespace kickbeam::verification
