#include "paper_cycle.h"
#include "refusal.h"

#include <kickbeam/rom/comparison.h>
#include <kickbeam/rom/reduce.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(reduce_tests)

BOOST_AUTO_TEST_CASE(closure_keeps_eight_shapes_and_the_variance_three) {
  const rom::Reduction reduction = rom::reduce(paper_cycle());
  BOOST_CHECK_EQUAL(reduction.dimension, 8);
  BOOST_CHECK_EQUAL(reduction.variance_dimension, 3);
  BOOST_CHECK_CLOSE_FRACTION(reduction.closure.errors.at(6).dissipation_error, 1.5e-4, 0.01);
  BOOST_CHECK_CLOSE_FRACTION(reduction.closure.errors.at(7).dissipation_error, 6.6e-5, 0.01);
  BOOST_CHECK(reduction.warnings.empty());

  const hybrid::PointMotion entry =
      paper_cycle().model.output_motion(paper_cycle().first_state.motion);
  const rom::FieldErrors errors =
      rom::field_errors(paper_cycle(), rom::aligned(dynamics::settle(reduction.model).trajectory,
                                                    entry, paper_cycle().duration()));
  BOOST_CHECK_CLOSE_FRACTION(errors.displacement, 1.9e-5, 0.03);
  BOOST_CHECK_CLOSE_FRACTION(errors.velocity, 2.3e-3, 0.03);
}

BOOST_AUTO_TEST_CASE(shapes_stay_orthonormal_over_twelve_decades) {
  const rom::Closure closure = rom::reduce(paper_cycle()).closure;
  BOOST_CHECK_GT(closure.singular_values[0] / closure.singular_values[closure.rank() - 1], 1e12);
  BOOST_CHECK_SMALL(closure.shapes.orthonormality_error(), 1e-12);
}

BOOST_AUTO_TEST_CASE(a_reduced_model_serves_other_parameters_and_warns_far_from_its_training) {
  const rom::ReducedModel reduced = rom::reduce(paper_cycle()).reduced;
  for (const hybrid::Parameter &parameter : hybrid::parameters()) {
    hybrid::Oscillator oscillator{.kick = 15.0};
    oscillator.*parameter.member *= 1.05;
    BOOST_CHECK_CLOSE_FRACTION(
        dynamics::settle(rom::discretize(reduced, oscillator, {})).cycle_time,
        dynamics::settle(modal::discretize(oscillator)).cycle_time, 1e-4);
    BOOST_CHECK(rom::extrapolation_warnings(reduced, oscillator).empty());
    oscillator.*parameter.member *= 3;
    check_contains(rom::extrapolation_warnings(reduced, oscillator).at(0),
                   {std::string(parameter.name)});
  }
}

BOOST_AUTO_TEST_CASE(another_beam_is_refused) {
  const rom::ReducedModel reduced = rom::reduce(paper_cycle()).reduced;
  check_refused([&] { rom::discretize(reduced, {}, {1.1, 1.0, 1.0}); }, {"length"});
  check_refused([&] { rom::discretize(reduced, {}, {1.0, 1.001, 1.0}); }, {"bending stiffness"});
  check_refused([&] { rom::discretize(reduced, {}, {1.0, 1.0, 1.001}); }, {"mass per length"});
}

BOOST_AUTO_TEST_CASE(options_out_of_range_are_refused) {
  check_refused([] { rom::reduce(paper_cycle(), {.closure_tolerance = 0.0}); }, {"tolerance"});
  check_refused([] { rom::reduce(paper_cycle(), {.dimension = 500}); }, {"500"});
}

BOOST_AUTO_TEST_CASE(a_principal_angle_is_the_turn_of_a_shape) {
  const rom::PiecewisePolynomials shapes = rom::reduce(paper_cycle()).reduced.shapes.leading(3);
  for (const double angle : {1e-9, 0.3}) {
    Eigen::MatrixXd turned = Eigen::MatrixXd::Identity(3, 2);
    turned.col(1) << 0.0, std::cos(angle), std::sin(angle);
    BOOST_CHECK_CLOSE_FRACTION(rom::principal_angles(shapes.leading(2), shapes.combined(turned))[1],
                               angle, 1e-5);
  }
}

BOOST_AUTO_TEST_SUITE_END()
