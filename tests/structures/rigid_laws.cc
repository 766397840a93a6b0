// Rigid stops, Coulomb friction, belts, and friction that a stop presses. The cited values are from
// SciPy's DOP853 between located events, and from code_aster's case SDND104.

#include "refusal.h"
#include "support.h"

#include <kickbeam/dynamics/transient.h>

#include <boost/test/unit_test.hpp>
#include <fmt/core.h>

#include <numbers>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(rigid_laws_tests)

namespace {

using hybrid::EventKind;

/// Each integrator, with the error that it may have.
const std::array<std::pair<hybrid::Integration, double>, 3> flows{
    {{{}, 1e-9},
     {{.integrator = hybrid::Integrator::rk45, .tolerance = 1e-12}, 1e-8},
     {{.integrator = hybrid::Integrator::implicit, .time_step = 2e-4}, 1e-5}}};

const std::string unit_mass = "matrices = {mass = [[1]], stiffness = [[0]]}\n";

const std::string impact_oscillator =
    R"(matrices = {mass = [[1]], damping = [[0.1]], stiffness = [[1]]}
stop = {at = 1, gap = 0.3, restitution = 0.8}
force = {at = 1, amplitude = 1}
forcing.frequency = 1.7
)";

const std::string pressed_slider = R"(
matrices = {mass = [[1, 0], [0, 1]], damping = [[0.6, 0], [0, 0.05]], stiffness = [[4, -0.5], [-0.5, 1]]}
stop = {name = "seat", at = 1, gap = -0.02, stiffness = 40}
friction = {at = 2, stiffness = 15, pressed_by = "seat", coefficient = 0.4}
force = [{at = 1, constant = 1, amplitude = 2.5, phase_degrees = 60}, {at = 2, amplitude = 0.8}]
forcing.frequency = 1.2
)";

} // namespace

BOOST_AUTO_TEST_CASE(every_flow_has_the_cited_impacts) {
  for (const auto &[integration, tolerance] : flows) {
    const hybrid::Trajectory motion = from_rest(model_of(impact_oscillator, integration), 40);
    const std::vector<double> times = times_of(motion, EventKind::impact);
    BOOST_REQUIRE_EQUAL(times.size(), 11U);
    BOOST_CHECK_SMALL(times.front() - 1.118812497, tolerance);
    BOOST_CHECK_SMALL(times.back() - 38.243461771, tolerance);
    BOOST_CHECK_SMALL(motion.output_motion(40).position + 2.161957270, tolerance);
    BOOST_CHECK_LT(hybrid::energy_ledger(motion).relative_residual(), 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(every_flow_has_the_cited_wear_of_a_damper_that_lifts_off) {
  for (const auto &[integration, tolerance] : flows) {
    const hybrid::Trajectory motion = from_rest(model_of(pressed_slider, integration), 30);
    const std::vector<double> times = times_of(motion, EventKind::contact);
    BOOST_REQUIRE_EQUAL(times.size(), 15U);
    BOOST_CHECK_SMALL(times.back() - 28.133942394, tolerance);
    BOOST_CHECK_SMALL(motion.output_motion(30).position - 1.210758721, tolerance);
    BOOST_CHECK_SMALL(dynamics::readings_of(motion).contacts[1].work_rate.value() - 0.91441096,
                      std::max(tolerance, 5e-9));
  }
}

BOOST_AUTO_TEST_CASE(a_block_on_a_shaken_plane_wears_as_published) {
  const std::string pressed = "matrices = {mass = [[1, 0], [0, 1]], stiffness = [[0, 0], [0, 0]]}\n"
                              "stop = {at = 2, side = 'below', gap = 0, restitution = 0.5}\n"
                              "friction = {at = 1, pressed_by = 'stop.1', coefficient = 0.1}\n"
                              "force = [{at = 1, amplitude = 1}, {at = 2, constant = -10}]\n";
  const std::string plain = unit_mass + "friction = {at = 1, limit = 1, coefficient = 0.1}\n"
                                        "force = {at = 1, amplitude = 1}\n";
  for (const std::string &text : {plain, pressed}) {
    const auto work_rate = [&](double amplitude) {
      const hybrid::Model model =
          model_of(text + "forcing.frequency_hz = 1").with("force.1.amplitude", -amplitude);
      return dynamics::readings_of(hybrid::simulate(model, from_rest(model, 4).last_state, 8))
          .contacts.back()
          .work_rate.value();
    };
    BOOST_CHECK_SMALL(work_rate(15) - 15.2671, 5e-5);
    BOOST_CHECK_SMALL(work_rate(1.01) - 2.26164e-4, 5e-10);
    BOOST_CHECK_SMALL(work_rate(0.99), 1e-15);
  }
}

BOOST_AUTO_TEST_CASE(a_ball_comes_to_rest_and_lifts_off_when_its_load_turns) {
  for (const auto &[integration, tolerance] : flows) {
    const hybrid::Trajectory motion = from_rest(
        model_of(unit_mass + "stop = {at = 1, side = 'below', gap = 1, restitution = 0.5}\n"
                             "signal = {name = 'lift', shape = 'step', delay = 4}\n"
                             "force = {at = 1, constant = -2, amplitude = 6, signal = 'lift'}\n",
                 integration),
        5);
    BOOST_REQUIRE_EQUAL(times_of(motion, EventKind::rest).size(), 1U);
    BOOST_CHECK_SMALL(times_of(motion, EventKind::rest)[0] - 3, 10 * tolerance);
    BOOST_CHECK_SMALL(times_of(motion, EventKind::release).at(0) - 4, tolerance);
    BOOST_CHECK_SMALL(motion.output_motion(5).position - 1, tolerance);
    const dynamics::ContactReading floor = dynamics::readings_of(motion).contacts[0];
    BOOST_CHECK_CLOSE_FRACTION(floor.peak_impulse.value(), 3.0, tolerance);
    BOOST_CHECK_CLOSE_FRACTION(floor.dissipated, 2.0, tolerance);
  }
}

BOOST_AUTO_TEST_CASE(an_impact_on_a_mass_that_rests_is_one_problem_for_both_stops) {
  const hybrid::Model model =
      model_of("matrices = {mass = [[1, 0], [0, 2]], stiffness = [[0, 0], [0, 0]]}\n"
               "stop = [{at = 1, side = 'below', gap = 0, restitution = 0.9},\n"
               "        {at = 2, against = 1, side = 'below', gap = 1, restitution = 0.5}]\n"
               "force = [{at = 1, constant = -2}, {at = 2, constant = -4}]\n");
  const hybrid::Trajectory motion = from_rest(model, 4);
  BOOST_CHECK_SMALL(times_of(motion, EventKind::rest).at(0) - 3, 1e-8);
  BOOST_CHECK(times_of(motion, EventKind::release).empty());
  BOOST_CHECK_CLOSE_FRACTION(motion.force(motion.segments.back(), 0, 0.0), 6.0, 1e-12);
}

BOOST_AUTO_TEST_CASE(two_pads_on_one_block_hold_until_the_sum_of_their_static_limits) {
  const hybrid::Trajectory motion =
      from_rest(model_of(unit_mass + "friction = [{at = 1, limit = 1, kinetic_limit = 0.2},\n"
                                     "            {at = 1, limit = 2, kinetic_limit = 0.3}]\n"
                                     "force = {at = 1, amplitude = 6}\nforcing.frequency = 1\n"),
                1);
  BOOST_REQUIRE_EQUAL(motion.events.size(), 2U);
  for (const hybrid::Event &event : motion.events)
    BOOST_CHECK_CLOSE_FRACTION(event.time, std::numbers::pi / 6, 1e-12);
}

BOOST_AUTO_TEST_CASE(the_cycles_on_a_belt_are_continued_and_reduced) {
  const hybrid::Model belt =
      model_of("matrices = {mass = [[1]], stiffness = [[1]]}\n"
               "friction = {name = 'belt', at = 1, limit = 1, kinetic_limit = 0.6, speed = 0.2}\n");
  const dynamics::OrbitDiagram diagram =
      dynamics::continue_orbits(belt, {.parameter = "belt.speed", .from = 0.05, .to = 0.8});
  BOOST_REQUIRE_EQUAL(diagram.branches.size(), 1U);
  BOOST_CHECK_GT(diagram.branches[0].points.size(), 5U);
  for (const dynamics::BranchPoint &point : diagram.branches[0].points) {
    const double drop = 0.4 / point.value;
    BOOST_CHECK_CLOSE_FRACTION(point.orbit.cycle_time,
                               2 * (std::numbers::pi - std::atan(drop) + drop), 1e-9);
  }

  const hybrid::Model beam =
      modal::discretize(case_of("beam.ends = ['clamped', 'free']\ndamping = {mass_proportional = "
                                "0.1, stiffness_proportional = 2e-3}\n"
                                "mass = {at = 1, mass = 1}\nfriction = {at = 1, limit = 1, "
                                "kinetic_limit = 0.5, speed = 0.1}\n"));
  const dynamics::SteadyState steady = dynamics::settle(beam);
  BOOST_REQUIRE_EQUAL(steady.period, 1);
  const hybrid::Model reduced = rom::reduce(steady.trajectory).model;
  BOOST_CHECK_LT(reduced.size(), 8);
  // Closure holds the works to 1e-4, and gives the fields about ten times that error.
  BOOST_CHECK_CLOSE_FRACTION(dynamics::settle(reduced).cycle_time, steady.cycle_time, 1e-3);
}

BOOST_AUTO_TEST_CASE(the_response_of_coulomb_friction_is_den_hartogs) {
  const dynamics::Response curve = dynamics::frequency_response(
      model_of("matrices = {mass = [[1]], stiffness = [[1]]}\nfriction = {at = 1, limit = 0.3}\n"
               "force = {at = 1, amplitude = 1}\nforcing.frequency = 0.8\n"),
      {.from = 0.6, .to = 0.9});
  BOOST_REQUIRE_EQUAL(curve.orbits.branches.size(), 1U);
  for (std::size_t i = 0; i < curve.vibrations[0].size(); ++i) {
    const double ratio = curve.point({0, i}).value;
    const double loss = 0.3 * std::tan(std::numbers::pi / ratio / 2) / ratio;
    BOOST_CHECK_CLOSE_FRACTION(curve.vibration({0, i}).amplitude,
                               std::sqrt(std::pow(1 - ratio * ratio, -2) - loss * loss), 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_start_beyond_a_rigid_stop_is_moved_onto_it) {
  const hybrid::Trajectory motion = from_rest(
      modal::discretize(case_of(
          "beam.ends = ['clamped', 'free']\nstop = {at = 1, gap = -0.1, restitution = 0.5}\n")),
      1);
  BOOST_CHECK(motion.events.empty());
  // The tip of a cantilever has the stiffness 3.
  BOOST_CHECK_CLOSE_FRACTION(motion.force(motion.segments.back(), 0, 0.0), -0.3, 1e-6);
}

BOOST_AUTO_TEST_CASE(wrong_keys_are_refused_with_their_line) {
  const std::string two = "matrices = {mass = [[1, 0], [0, 1]], stiffness = [[1, 0], [0, 1]]}\n";
  const std::string seat = "stop = {name = 'seat', at = 2, gap = 0, stiffness = 1}\n";
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults{
      {"[[stop]]\nat = 1\ngap = 1\nrestitution = 1.2", {"line 5", "from 0 to 1"}},
      {"[[stop]]\nat = 1\ngap = 1\nrestitution = -0.1", {"line 5", "at least 0"}},
      {"[[stop]]\nat = 1\ngap = 1\nstiffness = 5\nrestitution = 1",
       {"line 6", "both a stiffness and a restitution"}},
      {"[[stop]]\nat = 1\ngap = 1\nrestitution = 1\ndamping = 2", {"line 6", "no damping"}},
      {"[[stop]]\nat = 1\ngap = 1", {"line 2", "'stiffness', or 'restitution'"}},
      {"[[friction]]\nat = 1\nlimit = 1\nkinetic_limit = 2", {"line 5", "above the static"}},
      {"[[friction]]\nat = 1", {"line 2", "needs the key 'limit'"}},
      {seat + "[[friction]]\nat = 1\ncoefficient = 1\npressed_by = 'saet'",
       {"line 6", "names no stop", "seat"}},
      {seat + "[[friction]]\nat = 1\npressed_by = 'seat'", {"line 5", "'coefficient'"}},
      {seat + "[[friction]]\nat = 1\nlimit = 1\ncoefficient = 1\npressed_by = 'seat'",
       {"line 5", "Leave out 'limit'"}},
      {"[[stop]]\nat = 1\nside = 'both'\ngap = 0\nrestitution = 1", {"line 5", "contradicts"}},
      {"stop = [{at = 1, side = 'below', gap = -0.3, restitution = 1},\n"
       "{at = 1, against = 2, gap = 0.1, restitution = 1},\n{at = 2, gap = 0.1, restitution = 1}]",
       {"line 4", "contradicts the rigid stop stop.2 and stop.1"}}};
  for (const auto &fault : faults)
    check_refused([&] { model_of(two + fault.first); }, fault.second);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
