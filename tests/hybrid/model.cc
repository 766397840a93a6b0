#include "refusal.h"
#include "support.h"

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <boost/test/unit_test.hpp>

#include <functional>
#include <limits>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(model_tests)

BOOST_AUTO_TEST_CASE(a_start_has_exactly_the_tip_values_asked_for) {
  for (const hybrid::PointMotion wanted :
       {hybrid::PointMotion{0.3, 0.0}, {0.05, -1.0}, {0.0, 2.0}}) {
    const hybrid::PointMotion tip = paper_model().output_motion(paper_model().start(wanted).motion);
    BOOST_CHECK_SMALL(tip.position - wanted.position, 1e-15);
    BOOST_CHECK_SMALL(tip.velocity - wanted.velocity, 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(a_start_has_the_shape_of_the_static_deflection) {
  // y x²(3 − x)/2, which 25 modes truncate by 1e-7.
  const Eigen::VectorXd middle = Eigen::VectorXd::Constant(1, 0.5);
  for (const double position : {0.3, 0.05}) {
    const hybrid::Motion motion = paper_model().start({position, -1.0}).motion;
    BOOST_CHECK_SMALL(paper_model().displacement(motion, middle)[0] - position * 5 / 16, 1e-6);
    BOOST_CHECK_SMALL(paper_model().velocity(motion, middle)[0] + 5.0 / 16, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(only_a_structural_change_rebuilds_the_system) {
  for (const hybrid::Parameter &parameter : hybrid::parameters()) {
    const hybrid::Model changed = paper_model().with(parameter, 0.5);
    BOOST_CHECK_EQUAL(&changed.system() != &paper_model().system(), parameter.is_structural);
    const auto fresh = modal::discretize(changed.oscillator());
    BOOST_CHECK_EQUAL(run_from(changed, {0.3, 0.0}, 3.0).output_motion(3.0).position,
                      run_from(fresh, {0.3, 0.0}, 3.0).output_motion(3.0).position);
  }
}

BOOST_AUTO_TEST_CASE(a_value_out_of_range_is_refused_by_name) {
  for (const hybrid::Parameter &parameter : hybrid::parameters())
    for (const double value :
         {-1.0, std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::infinity()})
      check_refused([&] { paper_model().with(parameter, value); }, {std::string(parameter.name)});
  BOOST_CHECK_THROW(modal::discretize({.zone_width = 0.0}), InputError);
  check_refused([] { hybrid::parameter("tip_stifness"); }, {"tip_stiffness"});
}

BOOST_AUTO_TEST_CASE(times_and_states_that_make_no_sense_are_refused) {
  const auto motion = run_from(paper_model(), {0.3, 0.0}, 1.0);
  BOOST_CHECK_THROW(motion.output_motion(1.1), InputError);
  BOOST_CHECK_THROW(motion.output_motion(-0.1), InputError);
  BOOST_CHECK_THROW(run_from(paper_model(), {0.3, 0.0}, -1.0), InputError);
  BOOST_CHECK_THROW(paper_model().start({std::numeric_limits<double>::quiet_NaN(), 0.0}),
                    InputError);
  BOOST_CHECK_THROW(hybrid::simulate(modal::discretize({}, {.modes = 3}), motion.last_state, 1.0),
                    InputError);
}

BOOST_AUTO_TEST_CASE(rk45_counts_six_right_hand_sides_for_a_step_and_one_to_begin) {
  // Steps so short that none is rejected, in a flight that ends before any event.
  const hybrid::Model model = modal::discretize(
      {}, {.modes = 3, .integration = {.integrator = hybrid::Integrator::rk45, .time_step = 1e-4}});
  hybrid::Simulator simulator(model, model.start({0.3, 0.0}));
  BOOST_REQUIRE(!simulator.next_event(99.5e-4));
  const hybrid::RightHandSides spent = simulator.right_hand_sides();
  BOOST_CHECK_EQUAL(spent.steps, 100);
  BOOST_CHECK_EQUAL(spent.count, 601);
  // For each mode, four for the diagonal part and four for the coupling through the tip.
  BOOST_CHECK_EQUAL(spent.operations, 601 * 3 * 8);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
