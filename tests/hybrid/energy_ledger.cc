#include "support.h"

#include <kickbeam/hybrid/energy_ledger.h>

#include <boost/test/unit_test.hpp>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(energy_ledger_tests)

BOOST_AUTO_TEST_CASE(a_completed_kick_does_half_the_zone_times_its_force) {
  const auto ledger = energy_ledger(run_from(paper_model(), {0.1, -1.0}, 1.0));
  // The transfer into the zone moves the tip by up to 4e-9.
  BOOST_CHECK_SMALL(ledger.input - 12.95 * 0.1, 12.95 * 1e-8);
  BOOST_CHECK_SMALL(ledger.spring_jumps + 1000 * 0.2 * 0.2 / 8, 1e-12);
  BOOST_CHECK_LT(ledger.relative_residual(), 1e-13);
}

BOOST_AUTO_TEST_CASE(nothing_is_dissipated_without_damping) {
  const auto model = modal::discretize({.viscous_damping = 0.0, .material_damping = 0.0});
  const auto ledger = energy_ledger(run_from(model, {0.3, 0.0}, 20.0));
  BOOST_CHECK_EQUAL(ledger.dissipated, 0.0);
  BOOST_CHECK_GT(ledger.input, 10.0);
  BOOST_CHECK_LT(ledger.relative_residual(), 1e-11);
}

BOOST_AUTO_TEST_CASE(the_truncation_falls_with_the_number_of_modes) {
  const auto truncation = [](int modes) {
    const auto model = modal::discretize({}, {.modes = modes});
    return std::abs(energy_ledger(run_from(model, {0.3, 0.0}, 10.0)).truncation);
  };
  // It falls as N⁻⁵.
  BOOST_CHECK_CLOSE(std::log2(truncation(25) / truncation(50)), 5.0, 10.0);
}

BOOST_AUTO_TEST_CASE(it_closes_for_any_parameters) {
  RandomCases cases(3);
  for (int trial = 0; trial < 100; ++trial) {
    const hybrid::Oscillator oscillator =
        trial < 2 ? critically_damped(static_cast<hybrid::TipSupport>(trial), 0)
                  : cases.oscillator();
    const auto model = modal::discretize(oscillator, {.modes = 25 - trial % 24});
    const auto motion =
        run_from(model, {2 * oscillator.zone_width, -1.0}, 1.5 * model.slow_period());
    BOOST_TEST_CONTEXT("trial " << trial) {
      BOOST_CHECK_LT(energy_ledger(motion).relative_residual(), 1e-9);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
