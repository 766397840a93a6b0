#include "support.h"

#include <boost/test/unit_test.hpp>

#include <numbers>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(backbone_tests)

namespace {

using dynamics::BackbonePoint;
using std::numbers::pi;

/// Of a unit mass on a spring of this @p stiffness, with some @p laws.
std::vector<BackbonePoint> backbone_of_mass(double stiffness, const std::string &laws, double to) {
  Case description = case_of("matrices = {mass = [[1]], stiffness = [[1]]}\n" + laws);
  description.matrices = one_mass(1.0, stiffness);
  const dynamics::Backbone curve =
      dynamics::follow_backbone(sparse::discretize(description), {.to = to});
  BOOST_CHECK(curve.end == dynamics::BranchEnd::range && curve.warnings.empty());
  BOOST_REQUIRE_GT(curve.points.size(), 10);
  BOOST_CHECK_CLOSE_FRACTION(curve.points.back().vibration.amplitude, to, 1e-9);
  BOOST_CHECK(std::ranges::all_of(curve.points, &BackbonePoint::is_stable));
  return curve.points;
}

/// Of ÿ + ky + εy³ = 0 at the amplitude A: the period is 4K(m)/√(k + εA²), with m = εA²/2(k + εA²).
double duffing_frequency(double stiffness, double cubic, double amplitude) {
  const double hardening = cubic * amplitude * amplitude;
  return pi / 2 * std::sqrt(stiffness + hardening) /
         std::comp_ellint_1(std::sqrt(hardening / (2 * (stiffness + hardening))));
}

} // namespace

BOOST_AUTO_TEST_CASE(duffings_backbone_is_the_elliptic_integral_with_or_without_a_linear_spring) {
  for (const double stiffness : {1.0, 0.0})
    for (const char *law :
         {"spring = {at = 1, cubic = 0.5}", "formula = {at = 1, force = 'y^3/2'}"})
      for (const BackbonePoint &point : backbone_of_mass(stiffness, law, 4.0)) {
        const double amplitude = point.vibration.amplitude;
        BOOST_CHECK_CLOSE_FRACTION(point.frequency, duffing_frequency(stiffness, 0.5, amplitude),
                                   1e-8);
        BOOST_CHECK_CLOSE_FRACTION(
            point.energy, stiffness * std::pow(amplitude, 2) / 2 + std::pow(amplitude, 4) / 8,
            1e-8);
        BOOST_CHECK_EQUAL(point.damping_ratio, 0.0);
      }
}

// Away from the stop the swing has the radius R. On it, it is about 50/51 with ω² = 51.
BOOST_AUTO_TEST_CASE(a_mass_on_an_elastic_or_a_rigid_stop_has_the_period_of_its_two_arcs) {
  for (const bool is_rigid : {false, true})
    for (const BackbonePoint &point :
         backbone_of_mass(1.0,
                          is_rigid ? "stop = {at = 1, gap = 1, restitution = 1}"
                                   : "stop = {at = 1, gap = 1, stiffness = 50}",
                          3.0)) {
      const double radius = std::max(std::sqrt(2 * point.energy), 1.0);
      const double speed = std::sqrt(radius * radius - 1);
      const double contact =
          is_rigid ? 0.0 : 2 * std::atan(speed * std::sqrt(51.0)) / std::sqrt(51.0);
      BOOST_CHECK_CLOSE_FRACTION(2 * pi / point.frequency,
                                 2 * pi - 2 * std::acos(1 / radius) + contact, 1e-8);
    }
}

// With the damping −2σ, a half swing about the centre F/k grows by exp(πσ/ω), and k = ω² + σ².
BOOST_AUTO_TEST_CASE(coulomb_friction_has_the_damping_ratio_that_restores_each_half_swing) {
  for (const BackbonePoint &point :
       backbone_of_mass(1.0, "friction = {at = 1, limit = 0.1}", 3.0)) {
    const double amplitude = point.vibration.amplitude;
    const double ratio = std::log((amplitude + 0.1) / (amplitude - 0.1)) / pi;
    BOOST_CHECK_CLOSE_FRACTION(point.damping_ratio, ratio, 1e-8);
    BOOST_CHECK_CLOSE_FRACTION(point.frequency, 1 / std::hypot(1.0, ratio), 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(a_constant_load_moves_the_rest_about_which_a_mode_begins) {
  // y + y³ = 2 at y = 1, where the stiffness is 4.
  const std::vector points =
      backbone_of_mass(1.0, "spring = {at = 1, cubic = 1}\nforce = {at = 1, constant = 2}", 0.3);
  const auto potential = [](double y) { return y * y / 2 + std::pow(y, 4) / 4 - 2 * y + 1.25; };
  BOOST_CHECK_CLOSE_FRACTION(points.front().frequency, 2.0, 1e-5);
  BOOST_CHECK_CLOSE_FRACTION(points.back().energy, potential(points.back().vibration.least), 1e-8);
}

// Kerschen et al. (2009), whose two motions close to three digits.
BOOST_AUTO_TEST_CASE(two_masses_pass_through_their_tongue_of_three_to_one) {
  const hybrid::Model model =
      model_of("matrices = {mass = [[1, 0], [0, 1]], stiffness = [[2, -1], [-1, 2]]}\n"
               "spring = {at = 1, cubic = 0.5}");
  BOOST_CHECK_CLOSE_FRACTION(
      2 * pi / dynamics::follow_backbone(model, {.to = 11.134}).points.back().frequency, 4.758,
      3e-4);
  const std::vector points = dynamics::follow_backbone(model, {.to = 70}).points;
  const auto turn = std::ranges::adjacent_find(points, std::greater(), &BackbonePoint::energy);
  const auto below = std::find_if(turn, points.end(), [](const BackbonePoint &point) {
    return point.vibration.amplitude < 54.263;
  });
  BOOST_REQUIRE(below != points.end());
  BOOST_CHECK_CLOSE_FRACTION(2 * pi / below->frequency, 4.466, 3e-4);
  BOOST_CHECK(!below->is_stable && points.front().is_stable);
}

BOOST_AUTO_TEST_CASE(a_beams_motion_repeats_under_its_negative_damping_in_both_solvers) {
  const Case description = rubbing_beam();
  const hybrid::Model modal = modal::discretize(description, {.modes = 12});
  const BackbonePoint point = dynamics::follow_backbone(modal, {.to = 0.01}).points.back();
  const hybrid::Model mesh = fem::discretize(description, {.elements = 6});
  Case fed = dynamics::without_varying_loads(description, point.frequency);
  fed.damping.negative = 2 * point.damping_ratio * point.frequency;
  const dynamics::Vibration again =
      dynamics::vibration_of(mesh.with_case(fed), mesh.nearest_state(modal, point.state), 5);
  BOOST_CHECK_GT(again.events_per_period, 3.0);
  BOOST_CHECK_CLOSE_FRACTION(again.amplitude, 0.01, 1e-4);
}

BOOST_AUTO_TEST_CASE(what_has_no_backbone_is_refused_and_a_spent_budget_is_told) {
  const hybrid::Model model = sparse::discretize(two_masses());
  BOOST_CHECK_THROW(dynamics::follow_backbone(model, {.mode = 3, .to = 1}), InputError);
  BOOST_CHECK_THROW(dynamics::follow_backbone(model, {.to = 0}), InputError);
  BOOST_CHECK_THROW(
      dynamics::follow_backbone(sparse::discretize({.matrices = one_mass(1, 0)}), {.to = 1}),
      ComputationError);
  const dynamics::Backbone soft = dynamics::follow_backbone(
      model_of("matrices = {mass = [[1]], stiffness = [[1]]}\nspring = {at = 1, cubic = -1}"),
      {.to = 2});
  BOOST_CHECK(soft.end != dynamics::BranchEnd::range && !soft.warnings.empty());
  BOOST_CHECK_CLOSE_FRACTION(soft.points.back().vibration.amplitude, 1.0, 1e-3);
  const dynamics::Backbone cut = dynamics::follow_backbone(model, {.to = 3, .effort = 1e-4});
  BOOST_CHECK(cut.end == dynamics::BranchEnd::budget && !cut.points.empty());
  BOOST_CHECK_EQUAL(cut.warnings.size(), 1);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
