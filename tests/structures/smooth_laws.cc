// Hertz contacts, polynomial springs, formulas and rings. The cited values are from SciPy's DOP853
// between located events.

#include "refusal.h"
#include "support.h"

#include <kickbeam/dynamics/transient.h>

#include <boost/test/unit_test.hpp>
#include <fmt/core.h>

#include <numbers>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(smooth_laws_tests)

namespace {

using hybrid::EventKind;

/// Each integrator, with the error that it may have.
const std::array<std::pair<hybrid::Integration, double>, 3> smooth_flows{
    {{{}, 3e-8},
     {{.integrator = hybrid::Integrator::rk45, .tolerance = 1e-12}, 1e-8},
     {{.integrator = hybrid::Integrator::implicit, .time_step = 2e-4}, 2e-5}}};

const std::string unit_oscillator = "matrices = {mass = [[1]], stiffness = [[1]]}\n";

const std::string hertz_ball = R"(matrices = {mass = [[1]], damping = [[0.15]], stiffness = [[1]]}
spring = {at = 1, cubic = 0.3}
stop = {at = 1, gap = 0.7, stiffness = 80, exponent = 1.5, hunt_crossley = 0.2}
force = {at = 1, amplitude = 0.6}
forcing.frequency = 1.3
)";

const std::string rubbing_rotor = R"(
matrices = {mass = [[1, 0], [0, 1]], damping = [[0.2, 0], [0, 0.2]], stiffness = [[1, 0], [0, 1.2]]}
ring = {at = [1, 2], gap = 1, stiffness = 25, coefficient = 0.08, surface_speed = 50}
unbalance = [{at = 1, moment = 0.4, phase_degrees = 90}, {at = 2, moment = 0.4}]
forcing.frequency = 0.95
output.at = 2
)";

std::string failure_of(const hybrid::Model &model, double duration) {
  try {
    hybrid::simulate(model, model.start({1.0, 0.0}), duration);
  } catch (const ComputationError &error) {
    return error.what();
  }
  return "no failure";
}

} // namespace

BOOST_AUTO_TEST_CASE(every_flow_has_the_cited_cycle_on_a_hertz_contact) {
  const dynamics::SteadyState steady = dynamics::settle(model_of(hertz_ball));
  BOOST_REQUIRE_EQUAL(steady.period, 1);
  for (const auto &[integration, tolerance] : smooth_flows) {
    const hybrid::Trajectory motion = hybrid::simulate(
        model_of(hertz_ball, integration), steady.trajectory.last_state, steady.cycle_time);
    BOOST_CHECK_SMALL(motion.output_motion(steady.cycle_time).position + 0.868127976, tolerance);
    BOOST_CHECK_SMALL(motion.output_motion(steady.cycle_time).velocity - 0.878903251, tolerance);
    BOOST_CHECK_CLOSE_FRACTION(dynamics::extremes_of(motion).peak_forces.at(1), 8.02821237,
                               tolerance);
    BOOST_CHECK_LT(hybrid::energy_ledger(motion).relative_residual(), tolerance);
  }
}

BOOST_AUTO_TEST_CASE(every_flow_has_the_cited_rubs_of_a_rotor) {
  for (const auto &[integration, tolerance] : smooth_flows) {
    const hybrid::Trajectory motion = from_rest(model_of(rubbing_rotor, integration), 25);
    const std::vector<double> times = times_of(motion, EventKind::contact);
    BOOST_REQUIRE_EQUAL(times.size(), 7U);
    BOOST_CHECK_SMALL(times.front() - 7.859296559, tolerance);
    BOOST_CHECK_SMALL(times.back() - 23.497495087, tolerance);
    BOOST_CHECK_SMALL(dynamics::extremes_of(motion).peak_forces.at(0) - 2.24478227, tolerance);
    BOOST_CHECK_SMALL(motion.output_motion(25).position + 0.796064922, tolerance);
    BOOST_CHECK_LT(hybrid::energy_ledger(motion).relative_residual(), tolerance);
  }
}

// Pressed into its ring by N = (3 − 1)·k/(k + 1), the point holds until it is pushed sideways by
// μN.
BOOST_AUTO_TEST_CASE(a_point_sticks_in_its_ring_below_the_limit_of_friction) {
  const auto wear_under = [](double push, const hybrid::Integration &integration) {
    const hybrid::Model model = model_of(
        fmt::format("matrices = {{mass = [[1, 0], [0, 1]], stiffness = [[1, 0], [0, 1]]}}\n"
                    "ring = {{at = [1, 2], gap = 1, stiffness = 99, coefficient = 0.5}}\n"
                    "force = [{{at = 1, constant = 3}}, {{at = 2, amplitude = {}}}]\n"
                    "forcing.frequency = 1\n",
                    push),
        integration);
    hybrid::State start = model.start({});
    start.motion.position = Eigen::Vector2d(1.02, 0.0);
    start.attachments.clear();
    return dynamics::readings_of(hybrid::simulate(model, start, 3)).contacts[0].work_rate.value();
  };
  for (const auto &[integration, tolerance] : smooth_flows) {
    BOOST_CHECK_SMALL(wear_under(0.98, integration), 1e-12);
    BOOST_CHECK_GT(wear_under(1.0, integration), 1e-5);
    BOOST_CHECK_CLOSE_FRACTION(wear_under(1.5, integration), wear_under(1.5, {}), 10 * tolerance);
  }
}

// A force along one diameter keeps the tube on it, where the ring is a stop on both sides.
BOOST_AUTO_TEST_CASE(a_beam_in_two_planes_moves_in_any_one_as_a_plane_beam_does) {
  const std::string damping = "damping = {mass_proportional = 0.4, stiffness_proportional = 1e-3}\n"
                              "forcing.frequency = 4\n";
  const std::vector<hybrid::Model> plane = models_of(case_of(
      damping + "beam.ends = ['clamped', 'free']\nforce = {at = 0.6, amplitude = 1}\n"
                "stop = {at = 0.9, side = 'both', gap = 0.1, stiffness = 500, damping = 0.5}\n"));
  const std::vector<hybrid::Model> spatial = models_of(
      case_of(damping +
              "beam = {ends = ['clamped', 'free'], planes = 2}\noutput.direction = 2\n"
              "force = [{at = 0.6, amplitude = 0.6}, {at = 0.6, amplitude = 0.8, direction = 2}]\n"
              "ring = {at = 0.9, gap = 0.1, stiffness = 500, damping = 0.5}\n"));
  for (std::size_t solver = 0; solver < plane.size(); ++solver) {
    const hybrid::Trajectory flat = from_rest(plane[solver], 3);
    const hybrid::Trajectory round = from_rest(spatial[solver], 3);
    BOOST_REQUIRE_GE(flat.events.size(), 4U);
    BOOST_CHECK_EQUAL(round.events.size(), flat.events.size());
    BOOST_CHECK_SMALL(round.output_motion(3).position - 0.8 * flat.output_motion(3).position, 1e-8);
  }
}

// The period of van der Pol's cycle for μ = 1 is 6.663 286 859 323 (Amore, Boyd and Fernández
// 2018).
BOOST_AUTO_TEST_CASE(a_formula_makes_van_der_pols_cycle) {
  const dynamics::SteadyState steady = dynamics::settle(model_of(
      unit_oscillator + "formula = {at = 1, force = 'mu*(y^2 - 1)*v', constants = {mu = 1}}\n"));
  BOOST_REQUIRE_EQUAL(steady.period, 1);
  BOOST_CHECK_CLOSE_FRACTION(steady.cycle_time, 6.663286859323, 1e-8);
}

BOOST_AUTO_TEST_CASE(a_formula_in_time_is_a_load_and_its_constants_are_parameters) {
  const hybrid::Model model =
      model_of(unit_oscillator +
               "formula = {name = 'push', at = 1, force = '-A*t', constants = {A = 1}}\n")
          .with("push.A", 3.0);
  const hybrid::Trajectory motion = from_rest(model, 5);
  BOOST_CHECK_CLOSE_FRACTION(motion.output_motion(5).position, 3 * (5 - std::sin(5)), 1e-9);
  BOOST_CHECK_LT(hybrid::energy_ledger(motion).relative_residual(), 1e-9);
}

BOOST_AUTO_TEST_CASE(a_law_that_cannot_be_followed_is_named_with_the_time) {
  const auto with_force = [](const std::string &force) {
    return unit_oscillator + "formula = {name = 'odd', at = 1, force = '" + force + "'}\n";
  };
  for (const auto &[integration, tolerance] : smooth_flows) {
    check_contains(failure_of(model_of(with_force("0*sqrt(y)"), integration), 5),
                   {"odd", "1.57", "not a finite number"});
    // ÿ = 2y³ − y from rest at 1 is y = 1/cos t.
    check_contains(failure_of(model_of(with_force("-2*y^3"), integration), 5), {"odd", "1.57"});
  }
  check_contains(failure_of(model_of(with_force("0.4*sign(v)")), 20), {"odd", "[[friction]]"});
}

BOOST_AUTO_TEST_CASE(wrong_keys_and_formulas_are_refused_with_their_place) {
  const std::string two = "matrices = {mass = [[1, 0], [0, 1]], stiffness = [[1, 0], [0, 1]]}\n";
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults{
      {"[[formula]]\nat = 1\nforce = 'y + b*v'", {"line 4", "character 5", "b"}},
      {"[[formula]]\nat = 1\nforce = 'y^3 +'", {"line 4", "is no formula"}},
      {"[[formula]]\nat = 1\nforce = 'y = 3'", {"line 4", "is no formula"}},
      {"[[formula]]\nat = 1\nforce = 'system(1)'", {"line 4", "system"}},
      {"[[formula]]\nat = 1\nforce = 'y'\nconstants = {y = 2}", {"y"}},
      {"[[formula]]\nat = 1\nforce = 'a*y'\nconstants = {a = 'two'}", {"line 5", "number"}},
      {"[[stop]]\nat = 1\ngap = 1\nstiffness = 1\nexponent = 0.5", {"line 6", "from 1 to"}},
      {"[[stop]]\nat = 1\ngap = 1\nrestitution = 1\nexponent = 1.5", {"line 6", "rigid stop"}},
      {"[[ring]]\nat = 1\ngap = 1\nstiffness = 1", {"line 3", "two"}},
      {"[[ring]]\nat = [1, 1]\ngap = 1\nstiffness = 1", {"line 3"}},
      {"[[ring]]\nat = [1, 3]\ngap = 1\nstiffness = 1", {"line 3", "3"}},
      {"[[ring]]\nat = [1, 2]\ngap = 0\nstiffness = 1", {"line 4", "gap"}},
      {"[[force]]\nat = 1\namplitude = 1\ndirection = 2", {"line 5", "direction"}}};
  for (const auto &fault : faults)
    check_refused([&] { model_of(two + fault.first); }, fault.second);
  check_refused(
      [] { models_of(case_of("beam.length = 1\nring = {at = 1, gap = 1, stiffness = 1}")); },
      {"line 2", "planes = 2"});
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
