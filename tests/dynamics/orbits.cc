#include "extremes.h"
#include "refusal.h"

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/fem/discretize.h>
#include <kickbeam/modal/discretize.h>

#include <boost/test/unit_test.hpp>

#include <algorithm>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(orbits_tests)

namespace {

using dynamics::BifurcationKind;

std::vector<double> values_of(const dynamics::OrbitDiagram &diagram, BifurcationKind kind,
                              int period) {
  std::vector<double> values;
  for (const dynamics::Bifurcation &point : diagram.bifurcations)
    if (point.kind == kind && point.period == period)
      values.push_back(point.value);
  return values;
}

/// Every stable stretch of every branch must be where plain iteration ends up too.
void check_against_iteration(const hybrid::Model &model, const dynamics::OrbitDiagram &diagram) {
  int compared = 0;
  for (const dynamics::Branch &branch : diagram.branches)
    for (std::size_t i = 1; i < branch.points.size(); i += 3) {
      const dynamics::BranchPoint &point = branch.points[i];
      // In the narrowest windows, round-off alone moves an iterated orbit about.
      const bool is_narrow = std::abs(point.value - branch.points[i - 1].value) < 1e-5;
      if (point.orbit.spectral_radius() > 0.9 || is_narrow)
        continue;
      const dynamics::Attractor found = dynamics::find_attractor(
          model.with(hybrid::parameter(diagram.parameter), point.value), point.orbit.state);
      BOOST_CHECK_CLOSE_FRACTION(found.cycle_time, point.orbit.cycle_time, 1e-8);
      ++compared;
    }
  BOOST_CHECK_GT(compared, 0);
}

} // namespace

BOOST_AUTO_TEST_CASE(newtons_method_gives_the_cited_cycle_and_multiplier) {
  const hybrid::Model model = modal::discretize({});
  const dynamics::PeriodicOrbit orbit =
      dynamics::find_orbit(model, dynamics::settle(model.with({.kick = 12.94})).state, 1);
  BOOST_CHECK_SMALL(orbit.cycle_time - 3.330717963, 1e-9);
  BOOST_CHECK_SMALL(orbit.spectral_radius() - 0.108097, 1e-6);
  BOOST_CHECK(orbit.is_symmetric);
}

BOOST_AUTO_TEST_CASE(the_route_to_chaos_is_found_without_hints_and_each_point_once) {
  const hybrid::Model model = modal::discretize({});
  const dynamics::OrbitDiagram diagram =
      dynamics::continue_orbits(model, {.from = 12.40, .to = 12.95});
  const auto count_near = [&](BifurcationKind kind, int period, double value, double distance) {
    return std::ranges::count_if(values_of(diagram, kind, period),
                                 [&](double found) { return std::abs(found - value) < distance; });
  };
  BOOST_CHECK_EQUAL(count_near(BifurcationKind::symmetry_breaking, 1, 12.8718324, 1e-7), 1);
  // As read off the paper's figure.
  BOOST_CHECK_EQUAL(count_near(BifurcationKind::symmetry_breaking, 1, 12.465, 0.002), 1);
  BOOST_CHECK_EQUAL(count_near(BifurcationKind::period_doubling, 1, 12.671, 0.002), 1);
  BOOST_CHECK_EQUAL(count_near(BifurcationKind::period_doubling, 1, 12.507, 0.002), 1);
  BOOST_CHECK_EQUAL(count_near(BifurcationKind::fold, 1, 12.41, 0.005), 1);
  for (const int period : {2, 4, 8})
    for (const double side : {12.52, 12.654})
      BOOST_CHECK_EQUAL(count_near(BifurcationKind::period_doubling, period, side, 0.005), 1);
  check_against_iteration(model, diagram);
}

BOOST_AUTO_TEST_CASE(what_is_found_does_not_depend_on_the_range) {
  const hybrid::Model model = modal::discretize({});
  const auto points_in = [&](double from, double to) {
    return dynamics::continue_orbits(model, {.from = from, .to = to, .max_period = 2}).bifurcations;
  };
  const std::vector<dynamics::Bifurcation> all = points_in(12.40, 12.95);
  // Each holds unstable orbits that no attractor within it leads to.
  for (const auto &[from, to] : {std::pair(12.75, 12.80), {12.7874, 12.79}, {12.703, 12.71}}) {
    std::vector<dynamics::Bifurcation> expected = all;
    std::erase_if(expected, [from = from, to = to](const auto &point) {
      return point.value < from || point.value > to;
    });
    const std::vector<dynamics::Bifurcation> found = points_in(from, to);
    BOOST_REQUIRE(!found.empty() && found.size() == expected.size());
    for (std::size_t i = 0; i < found.size(); ++i)
      BOOST_CHECK_SMALL(found[i].value - expected[i].value, 1e-6);
  }
  BOOST_CHECK_SMALL(points_in(12.78, 12.80).at(0).value - 12.78741, 1e-5);
}

BOOST_AUTO_TEST_CASE(unstable_orbits_are_found_whichever_point_is_shown) {
  const auto points_of = [](std::optional<double> output) {
    const hybrid::Model model =
        fem::discretize_case({.output = output, .oscillator = hybrid::Oscillator{}}, {});
    return dynamics::continue_orbits(model, {.from = 12.7874, .to = 12.79, .max_period = 2})
        .bifurcations;
  };
  const std::vector<dynamics::Bifurcation> at_tip = points_of(std::nullopt);
  const std::vector<dynamics::Bifurcation> half_way = points_of(0.5);
  BOOST_REQUIRE(!at_tip.empty() && half_way.size() == at_tip.size());
  // The second port adds a static shape to the model, which is converged to six digits without it.
  for (std::size_t i = 0; i < at_tip.size(); ++i)
    BOOST_CHECK_CLOSE_FRACTION(half_way[i].value, at_tip[i].value, 1e-6);
}

BOOST_AUTO_TEST_CASE(a_kick_threshold_lies_where_the_entry_speed_is_the_critical_one) {
  const dynamics::OrbitDiagram diagram = dynamics::continue_orbits(
      modal::discretize({}),
      {.parameter = "critical_speed", .from = 0.05, .to = 0.4, .max_period = 1});
  BOOST_CHECK_SMALL(values_of(diagram, BifurcationKind::kick_threshold, 1).at(0) - 0.292843277,
                    1e-7);
}

BOOST_AUTO_TEST_CASE(at_a_grazing_the_tip_turns_on_the_zones_edge) {
  const hybrid::Model model = modal::discretize(
      {.tip_mass = 0.2, .tip_stiffness = 100.0, .viscous_damping = 0.5, .kick = 2.0});
  const dynamics::OrbitDiagram diagram =
      dynamics::continue_orbits(model, {.from = 0.1, .to = 4.0, .max_period = 1});
  const auto grazing = std::ranges::find(diagram.bifurcations, BifurcationKind::grazing,
                                         &dynamics::Bifurcation::kind);
  BOOST_REQUIRE(grazing != diagram.bifurcations.end());
  const dynamics::PeriodicOrbit &orbit =
      diagram.branches[grazing->branch].points[grazing->point].orbit;
  const hybrid::Trajectory cycle = hybrid::simulate(
      model.with(hybrid::parameter("kick"), grazing->value), orbit.state, orbit.cycle_time);

  // So dense that a sample lies within 1e-8 of each turning point.
  constexpr int samples = 200'000;
  double nearest = 1.0;
  hybrid::PointMotion before = cycle.output_motion(0.0);
  for (int i = 1; i < samples; ++i) {
    const hybrid::PointMotion tip = cycle.output_motion(cycle.duration() * i / samples);
    if (!(tip.velocity * before.velocity > 0.0))
      nearest = smaller(nearest, std::abs(std::abs(tip.position) - 0.1));
    before = tip;
  }
  BOOST_CHECK_SMALL(nearest, 1e-7);
}

// With a stiff spring the tip is snatched away at the edge, and the map jumps.
BOOST_AUTO_TEST_CASE(with_a_soft_spring_a_branch_goes_on_through_a_grazing) {
  const hybrid::Model model = modal::discretize(
      {.tip_mass = 0.02, .tip_stiffness = 0.5, .viscous_damping = 0.1, .kick = 1.0});
  const dynamics::OrbitDiagram diagram =
      dynamics::continue_orbits(model, {.from = 0.05, .to = 2.0, .max_period = 4});
  const auto grazing = std::ranges::find_if(diagram.bifurcations, [&](const auto &found) {
    return found.kind == BifurcationKind::grazing && found.period == 2 &&
           diagram.branches[found.branch].points[found.point].orbit.is_symmetric;
  });
  BOOST_REQUIRE(grazing != diagram.bifurcations.end());
  const std::vector<dynamics::BranchPoint> &points = diagram.branches[grazing->branch].points;
  std::vector<std::size_t> events;
  for (const std::size_t index : {grazing->point - 1, grazing->point + 1}) {
    const dynamics::BranchPoint &point = points.at(index);
    const hybrid::Trajectory cycle = dynamics::record_returns(
        model.with("kick", point.value), point.orbit.state, point.orbit.period);
    // The cycle multiplies the error of its start, which Newton's method takes to 1e-11.
    BOOST_CHECK_CLOSE_FRACTION(cycle.crossings.back().output.velocity,
                               model.output_motion(point.orbit.state.motion).velocity,
                               1e-7 + 1e-11 * point.orbit.spectral_radius());
    events.push_back(cycle.events.size());
  }
  BOOST_CHECK_NE(events[0], events[1]);
  // A second grazing follows within 3e-6, where the branch must not turn back on itself.
  BOOST_CHECK_LT(std::min(points.front().value, points.back().value), 0.3);
}

BOOST_AUTO_TEST_CASE(another_oscillator_has_its_fold_where_the_motion_dies) {
  const hybrid::Model model = modal::discretize(
      {.tip_mass = 2.0, .tip_stiffness = 300.0, .viscous_damping = 3.0, .kick = 4.0});
  const dynamics::OrbitDiagram diagram =
      dynamics::continue_orbits(model, {.from = 0.5, .to = 4.0, .max_period = 2});
  check_against_iteration(model, diagram);
  const dynamics::Extinction end =
      dynamics::sweep(model, {.from = 3.0, .to = 4.0, .step = 1e-3}).extinctions.at(0);
  BOOST_CHECK_EQUAL(std::ranges::count_if(values_of(diagram, BifurcationKind::fold, 1),
                                          [&](double fold) {
                                            return end.first_at_rest < fold &&
                                                   fold < end.last_alive;
                                          }),
                    1);
}

BOOST_AUTO_TEST_CASE(a_stepped_beam_and_a_structural_parameter_are_followed_too) {
  const fem::Section root{
      .to = 0.5, .bending_stiffness = fem::Property{2.0}, .mass_per_length = fem::Property{1.25}};
  const hybrid::Model model =
      fem::discretize({.kick = 16.0}, {.elements = 4, .beam = {.sections = {root}}});
  check_against_iteration(
      model, dynamics::continue_orbits(
                 model, {.parameter = "viscous_damping", .from = 4.0, .to = 5.0, .max_period = 2}));
}

BOOST_AUTO_TEST_CASE(an_empty_range_or_a_stepping_flow_is_refused) {
  check_refused(
      [] { dynamics::continue_orbits(modal::discretize({}), {.from = 13.0, .to = 13.0}); },
      {"empty"});
  check_refused(
      [] {
        dynamics::continue_orbits(
            modal::discretize({}, {.integration = {hybrid::Integrator::rk45}}),
            {.from = 12.0, .to = 13.0});
      },
      {"exact"});
}

BOOST_AUTO_TEST_SUITE_END()
