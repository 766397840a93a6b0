// The closed form against a matrix exponential that uses no eigenvectors.

#include "support.h"

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <boost/test/unit_test.hpp>
#include <hwy/targets.h>

namespace kickbeam::tests {
namespace {

using LongMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

/// exp(A) − I by Taylor's series, scaling and squaring, in extended precision.
LongMatrix exponential_less_identity(LongMatrix matrix) {
  int squarings = 0;
  for (; matrix.norm() > 0.25L; ++squarings)
    matrix /= 2;
  LongMatrix sum = matrix;
  LongMatrix term = matrix;
  for (int k = 2; k < 18; ++k) {
    term = LongMatrix(term.lazyProduct(matrix)) / k;
    sum += term;
  }
  for (; squarings > 0; --squarings)
    sum = LongMatrix(2 * sum + sum.lazyProduct(sum));
  return sum;
}

/// The error of the flow over one phase, in the energy norm and relative to the larger of the
/// motion's and the equilibrium's.
double phase_error(const hybrid::Model &model, const hybrid::ActiveLaws &active, double time) {
  const hybrid::NormalModes modes = modal::normal_modes(model.oscillator(), active.support,
                                                        {.modes = static_cast<int>(model.size())});
  const Eigen::Index n = model.size();
  const auto energy_coordinates = [&](const hybrid::Motion &motion) {
    Eigen::VectorXd z(2 * n);
    z << modes.frequencies.cwiseProduct(motion.position -
                                        active.ports[0].force * modes.static_deflection()),
        motion.velocity;
    return z;
  };
  Eigen::MatrixXd system = Eigen::MatrixXd::Zero(2 * n, 2 * n);
  system.topRightCorner(n, n).diagonal() = modes.frequencies;
  system.bottomLeftCorner(n, n).diagonal() = -modes.frequencies;
  system.bottomRightCorner(n, n) = -modes.damping_matrix();

  const hybrid::Motion start =
      model.system().transfer(model.start({0.3, -1.0}).motion, active.support);
  const Eigen::VectorXd first = energy_coordinates(start);
  const Eigen::MatrixXd change =
      exponential_less_identity(system.cast<long double>() * time).cast<double>();

  const auto flow = model.system().make_flow();
  flow->set_motion(start);
  flow->advance(active, {}, time);
  return (energy_coordinates(flow->motion()) - first - change * first).norm() / first.norm();
}

double worst_phase_error(const hybrid::Oscillator &oscillator, int modes) {
  const auto model = modal::discretize(oscillator, {.modes = modes});
  double worst = 0.0;
  for (const hybrid::ActiveLaws &active :
       {hybrid::ActiveLaws{hybrid::TipSupport::free, {{}}},
        hybrid::ActiveLaws{hybrid::TipSupport::sprung, {{.force = -3.0}}}})
    for (const double time : {1e-3, 0.7})
      worst = larger(worst, phase_error(model, active, time));
  return worst;
}

/// The state on the section one return after @p start.
hybrid::Motion after_return(hybrid::Simulator &simulator) {
  while (!simulator.next_event().value().is_on_section()) {
  }
  return simulator.state().motion;
}

} // namespace

BOOST_AUTO_TEST_SUITE(exact_flow_tests)

// Round-off in λt alone is 1e-16 × 5800 for the highest mode; the eigenvectors' condition, which is
// at most 100 by construction, multiplies it.
constexpr double phase_tolerance = 1e-10;

BOOST_AUTO_TEST_CASE(a_phase_is_the_matrix_exponential) {
  BOOST_CHECK_LT(worst_phase_error({}, 25), 1e-13);
  BOOST_CHECK_LT(worst_phase_error({}, 1), 1e-14);
  BOOST_CHECK_LT(worst_phase_error({.viscous_damping = 0.0, .material_damping = 0.0}, 25), 1e-12);
  RandomCases cases(2);
  for (int trial = 0; trial < 40; ++trial)
    BOOST_TEST_CONTEXT("trial " << trial) {
      BOOST_CHECK_LT(worst_phase_error(cases.oscillator(), 1 + trial % 14), phase_tolerance);
    }
}

BOOST_AUTO_TEST_CASE(critical_damping_loses_no_digits_at_any_distance) {
  for (const hybrid::TipSupport support : {hybrid::TipSupport::free, hybrid::TipSupport::sprung})
    for (const int mode : {0, 2})
      for (const double offset : {0.0, 1e-15, -1e-12, 1e-9, -1e-6, 4e-5, -6e-5, 1e-3}) {
        hybrid::Oscillator oscillator = critically_damped(support, mode);
        oscillator.viscous_damping *= 1 + offset;
        BOOST_TEST_CONTEXT("mode " << mode << ", offset " << offset) {
          BOOST_CHECK_LT(worst_phase_error(oscillator, 6), phase_tolerance);
        }
      }
}

BOOST_AUTO_TEST_CASE(material_damping_may_be_critical_too) {
  hybrid::Oscillator oscillator{.tip_mass = 0.0, .tip_stiffness = 0.0, .viscous_damping = 0.0};
  const auto frequencies = modal::normal_modes(oscillator, hybrid::TipSupport::free).frequencies;
  for (const int mode : {0, 1, 9}) {
    oscillator.material_damping = 2 / frequencies[mode];
    BOOST_CHECK_LT(worst_phase_error(oscillator, 14), phase_tolerance);
  }
}

BOOST_AUTO_TEST_CASE(three_hundred_modes_give_the_converged_events) {
  const auto motion = run_from(modal::discretize({}, {.modes = 300}), {0.1, -1.0}, 1.95);
  BOOST_REQUIRE_EQUAL(kinds(motion), "kick_end exit enter_kicked ");
  BOOST_CHECK_SMALL(motion.events[2].time - 1.93117527, 1e-8);
}

BOOST_AUTO_TEST_CASE(tangents_are_the_derivative_of_the_return_map) {
  const hybrid::Model &model = paper_model();
  hybrid::Simulator simulator(model, model.start({0.3, 0.0}));
  after_return(simulator);
  const hybrid::State start = simulator.state();
  const Eigen::Index n = model.size();
  const auto image = [&](double shift) {
    hybrid::State shifted = start;
    shifted.motion.velocity.head(3).array() += shift;
    simulator.restart(shifted);
    return after_return(simulator).velocity;
  };
  const Eigen::VectorXd difference = (image(1e-6) - image(-1e-6)) / 2e-6;

  Eigen::MatrixXd tangent = Eigen::MatrixXd::Zero(2 * n, 1);
  tangent.middleRows(n, 3).setOnes();
  simulator.restart(start);
  simulator.set_tangents(tangent);
  after_return(simulator);
  // The difference quotient's round-off is 1e-15/1e-6.
  BOOST_CHECK_LT((simulator.tangents().bottomRows(n) - difference).norm(),
                 1e-7 * difference.norm());
}

BOOST_AUTO_TEST_CASE(every_instruction_set_gives_the_same_motion) {
  const auto expected = run_from(paper_model(), {0.3, 0.0}, 30.0);
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const auto motion = run_from(paper_model(), {0.3, 0.0}, 30.0);
    hwy::SetSupportedTargetsForTest(0);
    BOOST_TEST_CONTEXT(hwy::TargetName(target)) {
      BOOST_REQUIRE_EQUAL(kinds(motion), kinds(expected));
      BOOST_CHECK_SMALL(motion.events.back().time - expected.events.back().time, 1e-11);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
