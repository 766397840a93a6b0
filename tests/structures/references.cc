// Cited values: from code_aster's cases SDND121 and SDNL104, and from matrix exponentials on a
// Legendre–Galerkin basis. Each is held to its last digit.

#include "support.h"

#include <kickbeam/dynamics/orbits.h>

#include <boost/math/tools/roots.hpp>
#include <boost/test/unit_test.hpp>

#include <numbers>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(references_tests)

namespace {

void check_cycle(const hybrid::Model &model, const hybrid::PointMotion &cited, double tolerance) {
  const dynamics::SteadyState steady = dynamics::settle(model);
  BOOST_REQUIRE_EQUAL(steady.period, 1);
  BOOST_CHECK_SMALL(steady.section_positions[0] - cited.position, tolerance);
  BOOST_CHECK_SMALL(steady.section_velocities[0] - cited.velocity, tolerance);
  BOOST_CHECK_LT(hybrid::energy_ledger(steady.trajectory).relative_residual(), 1e-10);
}

void check_first_events(const hybrid::Model &model, std::array<double, 2> cited, double tolerance) {
  const hybrid::Trajectory motion = from_rest(model, 1.1 * cited[1]);
  BOOST_CHECK_SMALL(motion.events.at(0).time - cited[0], tolerance);
  BOOST_CHECK_SMALL(motion.events.at(1).time - cited[1], tolerance);
}

/// The times of contact and release of SDND121, from the textbook solution of each phase.
std::vector<double> struck_mass_times(std::size_t count) {
  constexpr long double drive = 10 * std::numbers::pi_v<long double>;
  constexpr long double gap = 1e-3L;
  long double start = 0.0;
  std::array<long double, 2> state{};
  std::vector<double> times;
  for (bool touches = false; times.size() < count; touches = !touches) {
    const long double stiffness = 2e6L + (touches ? 1e10L : 0);
    const long double rate = std::sqrt(stiffness / 156);
    const long double rest = touches ? 1e10L * gap / stiffness : 0;
    const long double forced = 3000 / (stiffness - 156 * drive * drive);
    const long double cosine = state[0] - rest - forced * std::sin(drive * start);
    const long double sine = (state[1] - forced * drive * std::cos(drive * start)) / rate;
    const auto at = [&](long double time) {
      const long double angle = rate * (time - start);
      return std::array{rest + forced * std::sin(drive * time) + cosine * std::cos(angle) +
                            sine * std::sin(angle),
                        forced * drive * std::cos(drive * time) +
                            rate * (sine * std::cos(angle) - cosine * std::sin(angle))};
    };
    const long double step = 1e-3L / rate;
    long double end = start + step;
    while ((at(end)[0] > gap) == touches)
      end += step;
    end =
        boost::math::tools::bisect([&](long double time) { return at(time)[0] - gap; }, end - step,
                                   end, boost::math::tools::eps_tolerance<long double>())
            .first;
    state = at(end);
    times.push_back(static_cast<double>(start = end));
  }
  return times;
}

} // namespace

BOOST_AUTO_TEST_CASE(all_140_times_of_the_struck_mass) {
  const std::vector<double> times = struck_mass_times(140);
  BOOST_CHECK_SMALL(times.back() - 3.886916559, 1e-9);
  const hybrid::Trajectory motion =
      from_rest(sparse::discretize({.matrices = one_mass(156, 2e6),
                                    .attachments = {Stop{.at = 1, .gap = 1e-3, .stiffness = 1e10},
                                                    Force{.at = 1, .amplitude = 3000}},
                                    .forcing = {10 * std::numbers::pi}}),
                3.89);
  BOOST_REQUIRE_EQUAL(motion.events.size(), times.size());
  for (std::size_t i = 0; i < times.size(); ++i)
    BOOST_CHECK_SMALL(motion.events[i].time - times[i], 1e-11);
}

BOOST_AUTO_TEST_CASE(the_dropped_tip_on_ten_cubics) {
  const Case dropped{
      .beam = {.bending_stiffness = {785398.1633974484}, .mass_per_length = {31415.926535897932}},
      .attachments = {Stop{.at = 1, .side = Stop::Side::below, .gap = 1e-4, .stiffness = 1e8},
                      Force{.at = 1, .constant = -1000}}};
  const hybrid::Trajectory motion =
      from_rest(fem::discretize(dropped, {.elements = 10, .degree = 3}), 0.16);
  BOOST_CHECK_SMALL(motion.output_motion(0.1315).position + 1.8397254e-6, 1e-13);
  BOOST_CHECK_SMALL(motion.output_motion(0.1566).velocity + 4.6011376e-3, 1e-10);
}

BOOST_AUTO_TEST_CASE(the_shaken_cantilever) {
  for (const hybrid::Model &model : models_of(shaken_cantilever())) {
    check_first_events(model, {1.3253523, 1.3973031}, 1e-7);
    check_cycle(model, {-0.0614654, -0.777043}, 1e-6);
    const dynamics::Extremes extremes = dynamics::extremes_of(dynamics::settle(model).trajectory);
    BOOST_CHECK_SMALL(extremes.least + 0.22820, 1e-5);
    BOOST_CHECK_SMALL(extremes.greatest - 0.13596, 1e-5);
    BOOST_CHECK_SMALL(extremes.peak_forces.at(0) - 9.80, 1e-2);
  }
}

BOOST_AUTO_TEST_CASE(the_rubbing_beam) {
  for (const hybrid::Model &model : models_of(rubbing_beam())) {
    check_first_events(model, {0.0951356838, 0.1806614369}, 1e-9);
    check_cycle(model, {-0.019759729, -0.293298227}, 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(the_rattle) {
  check_first_events(sparse::discretize(rattle()), {1.4515005196, 1.5956325213}, 1e-10);
  check_cycle(sparse::discretize(rattle()), {-0.485530502, 1.117022763}, 1e-9);
}

BOOST_AUTO_TEST_CASE(the_two_masses_and_their_bifurcations) {
  using enum dynamics::BifurcationKind;
  const hybrid::Model model = sparse::discretize(two_masses());
  check_cycle(model, {-0.247253454, 0.430161951}, 1e-9);
  const dynamics::OrbitDiagram orbits = dynamics::continue_orbits(
      model, {.parameter = "forcing.frequency", .from = 0.5, .to = 0.8, .max_period = 1});
  for (const auto &cited : {std::pair(torus, 0.5819007),
                            {torus, 0.6186069},
                            {period_doubling, 0.7387830},
                            {period_doubling, 0.7555862},
                            {fold, 0.7556274},
                            {fold, 0.653440}})
    BOOST_CHECK_EQUAL(std::ranges::count_if(orbits.bifurcations,
                                            [&](const dynamics::Bifurcation &found) {
                                              return found.kind == cited.first &&
                                                     std::abs(found.value - cited.second) < 1e-6;
                                            }),
                      1);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
