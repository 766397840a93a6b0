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

/// Each fault, with a check that must catch it.
const std::vector<std::pair<std::string_view, std::string>> faults{
    {"kick sign reversed", "energy.kick_work"},
    {"kick kept past the centre", "energy.kick_work"},
    {"latch removed", "energy.latch"},
    {"critical speed doubled", "problem.plain_solver"},
    {"critical speed doubled", "problem.reference_events"},
    {"start velocity high", "problem.start"},
    {"start velocity high", "problem.plain_solver"},
    {"G transposed", "transition.map_against_fem"},
    {"damping coupling dropped", "energy.damping_matrix"},
    {"tip mass left out", "frequencies.orthonormality_modal"},
    {"slopes unscaled", "elements.patch"},
    {"events located late", "integrators.event_location"},
    {"terms dropped early", "integrators.decay"},
    {"exponent in bits", "dynamics.exponent"},
    {"exponent in bits", "dynamics.exponent_in_chaos"},
    {"POD shape dropped", "reduction.velocity_modal"},
    {"closure dissipation low", "reduction.works"},
    {"velocity error halved", "yardsticks.field_errors"},
    {"angles halved", "yardsticks.angles"},
    {"a NaN", "energy.ledger_modal"}};

} // namespace

BOOST_AUTO_TEST_CASE(a_check_passes_without_each_fault_and_fails_with_it_by_its_value) {
  for (const auto &fault_and_check : faults) {
    const std::string &id = fault_and_check.second;
    BOOST_TEST_CONTEXT(fault_and_check.first << ", " << id) {
      BOOST_CHECK(run_with("", id).status == Status::pass);
      const Result result = run_with(fault_and_check.first, id);
      BOOST_CHECK(result.status == Status::fail);
      BOOST_CHECK_MESSAGE(!result.measurement.detail.empty(), result.message);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
