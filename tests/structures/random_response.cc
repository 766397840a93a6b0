// KICKBEAM_SEEDS and KICKBEAM_FIRST_SEED choose other cases.

#include "random_damped.h"

#include <boost/test/unit_test.hpp>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(random_response_tests)

namespace {

/// The least and the greatest frequency of the orbits of one period.
std::pair<double, double> extent_of(const dynamics::Response &curve) {
  std::vector<double> values;
  for (const dynamics::Branch &branch : curve.orbits.branches)
    for (const dynamics::BranchPoint &point : branch.points)
      values.push_back(point.value);
  BOOST_REQUIRE(!values.empty());
  const auto [least, greatest] = std::ranges::minmax(values);
  return {least, greatest};
}

/// How far a plain simulation of one period ends from the orbit's state, over the size of that.
double gap_after_a_period(const hybrid::Model &model, const dynamics::BranchPoint &point) {
  const hybrid::Model there = model.with("forcing.frequency", point.value);
  const hybrid::Motion &first = point.orbit.state.motion;
  const hybrid::Motion last =
      hybrid::simulate(there, point.orbit.state, there.slow_period()).last_state.motion;
  return std::hypot(point.value * (last.position - first.position).norm(),
                    (last.velocity - first.velocity).norm()) /
         std::hypot(point.value * first.position.norm(), first.velocity.norm());
}

/// That which a simulation settles to from beside the orbit.
double simulated_amplitude(const hybrid::Model &model, const dynamics::BranchPoint &point) {
  const hybrid::Model there = model.with("forcing.frequency", point.value);
  hybrid::State start = point.orbit.state;
  start.motion.velocity *= 1 + 1e-5;
  return dynamics::vibration_of(
             there, dynamics::find_attractor(there, start, dynamics::survey_effort).state, 1)
      .amplitude;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_curve_of_a_damped_case_is_of_orbits_and_joins_both_ends_of_its_range) {
  const unsigned first = setting("KICKBEAM_FIRST_SEED", 0);
  for (unsigned seed = first; seed < first + seed_count(20); ++seed)
    BOOST_TEST_CONTEXT("seed " << seed) {
      const RandomDampedCase random(seed);
      const hybrid::Model model = random.model();
      const dynamics::Response curve = dynamics::frequency_response(
          model, {.from = random.from(), .to = random.to(), .max_period = 1});
      BOOST_CHECK(curve.is_complete);
      const auto [least, greatest] = extent_of(curve);
      BOOST_CHECK_CLOSE_FRACTION(least, random.from(), 1e-12);
      BOOST_CHECK_CLOSE_FRACTION(greatest, random.to(), 1e-12);
      // Newton's method leaves 1e-10 of the state, which an unstable orbit multiplies.
      for (const dynamics::PointIndex index : dynamics::typical_points(curve, 12))
        BOOST_CHECK_SMALL(gap_after_a_period(model, curve.point(index)),
                          1e-8 * (1 + curve.point(index).orbit.spectral_radius()));
      for (const dynamics::PointIndex index : dynamics::typical_points(curve, 12))
        if (constexpr double attracts = 0.99; curve.point(index).orbit.spectral_radius() < attracts)
          BOOST_CHECK_CLOSE_FRACTION(simulated_amplitude(model, curve.point(index)),
                                     curve.vibration(index).amplitude, 1e-6);
    }
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
