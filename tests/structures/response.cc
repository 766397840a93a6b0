#include "refusal.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <cmath>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(response_tests)

namespace {

using dynamics::BifurcationKind;
using dynamics::Response;

/// Those on orbits of one period, by falling value.
std::vector<double> places_of(const Response &curve, BifurcationKind kind) {
  std::vector<double> values;
  for (const dynamics::Bifurcation &found : curve.orbits.bifurcations)
    if (found.kind == kind && found.period == 1)
      values.push_back(found.value);
  return values;
}

/// Whether a simulated cycle is an orbit on a stretch of the @p curve that is drawn as stable.
bool lies_on_stable_part(const hybrid::Model &model, const Response &curve,
                         const dynamics::SweepPoint &simulated) {
  const hybrid::Model there = model.with("forcing.frequency", simulated.value);
  const auto leads_to_it = [&](const dynamics::BranchPoint &near) {
    try {
      const dynamics::PeriodicOrbit orbit =
          dynamics::find_orbit(there, near.orbit.state, simulated.period);
      const auto is_met = [&](double velocity) {
        return std::abs(velocity - simulated.velocities.at(0)) < 1e-7;
      };
      return std::ranges::any_of(orbit.section_velocities, is_met) ||
             std::ranges::any_of(orbit.mirror_velocities, is_met);
    } catch (const ComputationError &) {
      return false;
    }
  };
  for (const dynamics::Branch &branch : curve.orbits.branches)
    for (std::size_t i = 1; i < branch.points.size() && branch.period() == simulated.period; ++i) {
      const dynamics::BranchPoint &first = branch.points[i - 1];
      const dynamics::BranchPoint &second = branch.points[i];
      if ((first.value - simulated.value) * (second.value - simulated.value) <= 0.0 &&
          is_stable_between(first, second) && (leads_to_it(first) || leads_to_it(second)))
        return true;
    }
  return false;
}

void check_against_sweeps(const hybrid::Model &model, double from, double to) {
  const dynamics::ResponseOptions options{.from = from, .to = to};
  const Response curve = dynamics::frequency_response(model, options);
  BOOST_CHECK(curve.is_complete);
  const dynamics::Diagram sweeps = dynamics::sweep(
      model, {.parameter = options.parameter, .from = from, .to = to, .step = (to - from) / 400});
  int compared = 0;
  for (const dynamics::SweepPoint &point : sweeps.points)
    if (point.period > 0 && point.period <= options.max_period) {
      BOOST_CHECK_MESSAGE(lies_on_stable_part(model, curve, point),
                          "period " << point.period << " at " << point.value);
      ++compared;
    }
  BOOST_CHECK_GT(compared, 600);
}

} // namespace

BOOST_AUTO_TEST_CASE(the_two_masses_have_the_cited_points_in_any_range) {
  using enum BifurcationKind;
  const std::vector<std::pair<BifurcationKind, std::vector<double>>> cited{
      {torus, {0.6186069, 0.5819007}},
      {period_doubling, {0.7555862, 0.7387830}},
      {fold, {0.7556274, 0.653440}}};
  // The last three cut the curve into pieces that meet outside the range only.
  for (const dynamics::ResponseOptions &range : {dynamics::ResponseOptions{.from = 0.5, .to = 0.8},
                                                 {.from = 0.8, .to = 0.5},
                                                 {.from = 0.6, .to = 0.74},
                                                 {.from = 0.7, .to = 0.8},
                                                 {.from = 0.7556, .to = 0.7555}}) {
    const Response curve = dynamics::frequency_response(sparse::discretize(two_masses()), range);
    BOOST_CHECK(curve.is_complete);
    for (auto [kind, expected] : cited) {
      BOOST_TEST_CONTEXT(name(kind) << " from " << range.from) {
        std::erase_if(expected,
                      [&](double value) { return (value - range.from) * (value - range.to) > 0; });
        const std::vector<double> found = places_of(curve, kind);
        BOOST_REQUIRE_EQUAL(found.size(), expected.size());
        for (std::size_t i = 0; i < found.size(); ++i)
          BOOST_CHECK_SMALL(found[i] - expected[i], 1e-6);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(past_a_torus_a_disturbance_spirals_outward) {
  const hybrid::Model model = sparse::discretize(two_masses());
  const Response curve = dynamics::frequency_response(model, {.from = 0.57, .to = 0.63});
  const dynamics::Bifurcation &torus = curve.orbits.bifurcations.at(0);
  BOOST_REQUIRE(torus.kind == BifurcationKind::torus);
  const dynamics::PeriodicOrbit &critical = curve.point({torus.branch, torus.point}).orbit;
  for (const double offset : {-1e-4, 1e-4}) {
    const hybrid::Model there = model.with("forcing.frequency", torus.value + offset);
    const dynamics::PeriodicOrbit orbit = dynamics::find_orbit(there, critical.state, 1);
    hybrid::State start = orbit.state;
    start.motion.velocity *= 1 + 1e-8;
    const hybrid::Trajectory motion = dynamics::record_returns(there, start, 60);
    const auto miss = [&](std::size_t i) {
      return motion.crossings.at(i).output.velocity - orbit.section_velocities[0];
    };
    // Once the other pair has died, d(n+1)² − d(n) d(n+2) goes with |μ|^(2n), and is positive.
    const auto area = [&](std::size_t i) {
      return miss(i + 1) * miss(i + 1) - miss(i) * miss(i + 2);
    };
    const double growth = std::pow(area(55) / area(35), 1.0 / 40);
    BOOST_CHECK_GT(area(55), 0.0);
    BOOST_CHECK_EQUAL(growth > 1.0, offset < 0.0);
    BOOST_CHECK_CLOSE_FRACTION(growth, orbit.spectral_radius(), 1e-5);
  }
  BOOST_CHECK_GT(curve.simulations.size(), 30U);
  for (const dynamics::SimulatedResponse &simulated : curve.simulations)
    BOOST_CHECK(simulated.period != 1 && simulated.value > 0.5819 && simulated.value < torus.value);
}

BOOST_AUTO_TEST_CASE(sweeps_of_the_shaken_cantilever_stay_on_its_curve) {
  check_against_sweeps(modal::discretize(shaken_cantilever()), 2, 30);
}

BOOST_AUTO_TEST_CASE(sweeps_of_the_rubbing_beam_stay_on_its_curve) {
  check_against_sweeps(modal::discretize(rubbing_beam()), 8, 70);
}

BOOST_AUTO_TEST_CASE(one_mass_has_its_textbook_peak_and_grazings) {
  constexpr double ratio = 0.05;
  Case mass{.matrices = one_mass(1, 1),
            .damping = {.ratio = ratio},
            .attachments = {Stop{.at = 1, .gap = 20, .stiffness = 3}, Force{1, 1}},
            .forcing = {1}};
  const hybrid::Model model = sparse::discretize(mass);
  const Response free = dynamics::frequency_response(model, {.from = 0.5, .to = 2});
  const dynamics::Vibration &peak = free.vibration(free.peak.value());
  BOOST_CHECK_CLOSE_FRACTION(peak.amplitude, 0.5 / ratio / std::sqrt(1 - ratio * ratio), 1e-10);
  BOOST_CHECK_CLOSE_FRACTION(peak.rms, peak.amplitude / std::sqrt(2), 1e-10);
  BOOST_CHECK_SMALL(free.point(free.peak.value()).value - std::sqrt(1 - 2 * ratio * ratio), 1e-6);

  // (1 − ω²)² + (2ζω)² = (level / gap)²
  const std::vector<double> grazings =
      places_of(dynamics::frequency_response(model, {.from = 0.5, .to = 2, .level = 4}),
                BifurcationKind::grazing);
  BOOST_REQUIRE_EQUAL(grazings.size(), 2U);
  for (const double value : grazings)
    BOOST_CHECK_SMALL(std::hypot(1 - value * value, 2 * ratio * value) - 0.2, 1e-8);
}

BOOST_AUTO_TEST_CASE(two_folds_are_told_apart_down_to_their_cusp) {
  const hybrid::Model model = sparse::discretize(
      {.matrices = one_mass(1, 1),
       .damping = {.ratio = 0.05},
       .attachments = {Stop{.at = 1, .side = Stop::Side::both, .gap = 1, .stiffness = 0.5},
                       Force{1, 1}},
       .forcing = {1}});
  // At a cusp, their distance to the power 2/3 is linear in the level. It falls to 5e-8 here.
  std::vector<double> roots;
  for (const double level : {0.129398, 0.129418, 0.129438}) {
    const std::vector<double> folds =
        places_of(dynamics::frequency_response(model, {.from = 0.5, .to = 2, .level = level}),
                  BifurcationKind::fold);
    BOOST_REQUIRE_EQUAL(folds.size(), 2U);
    roots.push_back(std::pow(folds[0] - folds[1], 2.0 / 3));
  }
  BOOST_CHECK_CLOSE_FRACTION(roots[1] - roots[0], roots[2] - roots[1], 0.01);
}

BOOST_AUTO_TEST_CASE(a_case_without_forcing_or_a_bad_range_is_refused) {
  const hybrid::Model model = sparse::discretize(two_masses());
  check_refused([] { dynamics::frequency_response(modal::discretize({}), {.from = 1, .to = 2}); },
                {"no forcing"});
  check_refused([&] { dynamics::frequency_response(model, {.from = 0, .to = 2}); }, {"above 0"});
  check_refused([&] { dynamics::frequency_response(model, {.from = 2, .to = 2}); }, {"empty"});
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
