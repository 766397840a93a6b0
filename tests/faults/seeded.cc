#include "switch.h"

#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;

BOOST_AUTO_TEST_SUITE(seeded_tests)

namespace {

using namespace verification;

Result run_with(std::string_view fault, const std::string &id) {
  seeded_fault = fault;
  Study study({});
  return run(select(all_families(), {id}).at(0).checks.at(0), study);
}

/// The check must pass without the fault, and fail with it by its value rather than by an error.
void check_caught(std::string_view fault, const std::string &id) {
  BOOST_CHECK(run_with("", id).status == Status::pass);
  const Result result = run_with(fault, id);
  BOOST_CHECK(result.status == Status::fail);
  BOOST_CHECK_MESSAGE(!result.measurement.detail.empty(), result.message);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_reversed_kick_is_caught) {
  check_caught("kick sign reversed", "energy.kick_work");
}

BOOST_AUTO_TEST_CASE(a_kick_past_the_centre_is_caught) {
  check_caught("kick kept past the centre", "energy.kick_work");
}

BOOST_AUTO_TEST_CASE(a_missing_latch_is_caught) {
  check_caught("latch removed", "energy.latch");
}

BOOST_AUTO_TEST_CASE(a_transposed_transition_map_is_caught) {
  check_caught("G transposed", "transition.map_against_fem");
}

BOOST_AUTO_TEST_CASE(proportional_damping_is_caught) {
  check_caught("damping coupling dropped", "energy.damping_matrix");
}

BOOST_AUTO_TEST_CASE(an_inner_product_without_the_tip_mass_is_caught) {
  check_caught("tip mass left out", "frequencies.orthonormality_modal");
}

BOOST_AUTO_TEST_CASE(unscaled_slopes_on_a_graded_mesh_are_caught) {
  check_caught("slopes unscaled", "elements.patch");
}

BOOST_AUTO_TEST_CASE(late_events_are_caught) {
  check_caught("events located late", "integrators.event_location");
}

BOOST_AUTO_TEST_CASE(a_missing_shape_is_caught) {
  check_caught("POD shape dropped", "reduction.velocity_modal");
}

BOOST_AUTO_TEST_CASE(a_nan_is_caught) {
  check_caught("a NaN", "energy.ledger_modal");
}

BOOST_AUTO_TEST_SUITE_END()
