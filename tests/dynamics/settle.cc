// The cited values come from a Legendre–Galerkin discretisation.

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/fem/discretize.h>
#include <kickbeam/modal/discretize.h>

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

hybrid::Model model_with_kick(double kick) {
  static const hybrid::Model model = modal::discretize({});
  return model.with(hybrid::parameter("kick"), kick);
}

} // namespace

BOOST_AUTO_TEST_SUITE(settle_tests)

BOOST_AUTO_TEST_CASE(the_limit_cycle_has_the_cited_period_velocity_and_multiplier) {
  const SteadyState cycle = settle(model_with_kick(12.95));
  BOOST_REQUIRE_EQUAL(cycle.period, 1);
  BOOST_CHECK_SMALL(cycle.cycle_time - 3.330717963, 1e-9);
  BOOST_CHECK_SMALL(cycle.trajectory.duration() - cycle.cycle_time, 1e-11);
  BOOST_CHECK_SMALL(cycle.section_velocities.at(0) + 0.292843277, 1e-9);
  BOOST_CHECK_SMALL(std::exp(cycle.lyapunov.value * cycle.cycle_time) - 0.108097, 1e-6);
  BOOST_CHECK(cycle.is_symmetric);
}

BOOST_AUTO_TEST_CASE(the_search_finds_each_regime_of_the_route_to_chaos) {
  for (const auto &[kick, period] : {std::pair{12.415, 1}, {12.43, 1}, {12.66, 2}, {12.621, 5}}) {
    const SteadyState steady = settle(model_with_kick(kick));
    BOOST_CHECK_EQUAL(name(steady.regime), "periodic");
    BOOST_CHECK_EQUAL(steady.period, period);
    BOOST_CHECK_EQUAL(std::ssize(steady.section_velocities), period);
  }
  BOOST_CHECK_EQUAL(name(settle(model_with_kick(12.3)).regime), "rest");
}

BOOST_AUTO_TEST_CASE(chaos_has_the_cited_exponent_and_a_thin_basin) {
  const SteadyState chaos = settle(model_with_kick(12.605));
  BOOST_CHECK_EQUAL(name(chaos.regime), "chaotic");
  // The citation has two digits.
  BOOST_CHECK_SMALL(chaos.lyapunov.value - 0.24, 0.01 + 3 * chaos.lyapunov.error);
  BOOST_CHECK_LT(chaos.lyapunov.error, 0.005);
  BOOST_CHECK_EQUAL(std::ssize(chaos.section_velocities), aperiodic_returns);
  BOOST_CHECK_EQUAL(name(settle(model_with_kick(12.605), {.start = {{0.1, -1.0}}}).regime), "rest");
}

BOOST_AUTO_TEST_CASE(an_asymmetric_cycle_knows_its_twin) {
  const SteadyState cycle = settle(model_with_kick(12.75));
  BOOST_REQUIRE(cycle.period == 1 && !cycle.is_symmetric);
  const auto [fast, slow] = std::minmax(cycle.section_velocities[0], cycle.mirror_velocities[0]);
  BOOST_CHECK_SMALL(slow + 0.25977738, 2e-8);
  BOOST_CHECK_SMALL(fast + 0.30219011, 2e-8);
}

BOOST_AUTO_TEST_CASE(an_orbit_that_has_lost_stability_is_left) {
  // Symmetry breaks at 12.8718324.
  const SteadyState symmetric = settle(model_with_kick(12.8719));
  BOOST_REQUIRE(symmetric.period == 1 && symmetric.is_symmetric);
  const Attractor broken = find_attractor(model_with_kick(12.8717), symmetric.state);
  BOOST_CHECK(broken.period == 1 && !broken.is_symmetric);
}

BOOST_AUTO_TEST_CASE(exactly_the_returns_asked_for_are_discarded_and_recorded) {
  const hybrid::Model model = model_with_kick(12.95);
  const hybrid::PointMotion start{0.3, 0.0};
  const SteadyState all = settle(model, {.start = start, .transient = 0, .returns = 7});
  const SteadyState later = settle(model, {.start = start, .transient = 3, .returns = 4});
  BOOST_REQUIRE_EQUAL(all.section_velocities.size(), 7U);
  BOOST_REQUIRE_EQUAL(later.section_velocities.size(), 4U);
  for (std::size_t i = 0; i < 4; ++i)
    BOOST_CHECK_SMALL(later.section_velocities[i] - all.section_velocities[i + 3], 1e-12);
  BOOST_CHECK_EQUAL(name(later.regime), "unsettled");
  BOOST_CHECK_EQUAL(settle(model, {.start = start, .transient = 100}).period, 1);
  BOOST_CHECK_THROW(settle(model, {.transient = -1}), InputError);
  BOOST_CHECK_THROW(settle(model, {.returns = 0}), InputError);
}

BOOST_AUTO_TEST_CASE(a_motion_that_grows_for_ever_is_unsettled) {
  const auto undamped = modal::discretize({.viscous_damping = 0.0, .material_damping = 0.0});
  BOOST_CHECK_EQUAL(name(settle(undamped).regime), "unsettled");
}

BOOST_AUTO_TEST_CASE(a_conservative_motion_is_quasiperiodic) {
  const auto linear = modal::discretize(
      {.tip_stiffness = 0.0, .viscous_damping = 0.0, .material_damping = 0.0, .kick = 0.0},
      {.modes = 2});
  BOOST_CHECK_EQUAL(name(settle(linear).regime), "quasiperiodic");
}

BOOST_AUTO_TEST_CASE(the_exponent_is_that_of_a_leading_mode_which_the_cycle_hardly_has) {
  const fem::Section root{.to = 0.2,
                          .bending_stiffness = fem::Property{62.16},
                          .mass_per_length = fem::Property{0.3932}};
  const hybrid::Model model =
      fem::discretize({0.03417, 8.64e4, 9.336, 4.663e-7, 0.001365, 0.01872, 259.6},
                      {.beam = {.length = 0.3341,
                                .bending_stiffness = {23.88},
                                .mass_per_length = {0.3118},
                                .sections = {root}}});
  const SteadyState cycle = settle(model);
  // The next multiplier gives −12.05.
  BOOST_CHECK_CLOSE_FRACTION(cycle.lyapunov.value, find_orbit(model, cycle.state, 1).lyapunov(),
                             1e-4);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::dynamics
