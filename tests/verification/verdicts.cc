#include "checks/measures.h"
#include "refusal.h"
#include "scratch.h"

#include <kickbeam/verification/baseline.h>
#include <kickbeam/verification/output.h>
#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(verdicts_tests)

namespace {

using namespace verification;

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

Check giving(const std::string &id, const Measurement &measurement) {
  return {.id = id, .tolerance = 1e-3, .measure = [measurement](Study &) { return measurement; }};
}

Check skipping(const std::string &id) {
  return {.id = id, .measure = [](Study &) -> Measurement { throw Skip("It does not apply."); }};
}

Report report_of(const std::vector<Check> &checks) {
  Study study({.elements = 2});
  return run({{.name = "a", .checks = checks}}, study);
}

bool passes_against(const std::vector<Check> &before, const std::vector<Check> &now) {
  Report report = report_of(now);
  compare(parse_baseline(report_json(report_of(before)).dump(), "report.json"), report);
  return report.passed();
}

} // namespace

BOOST_AUTO_TEST_CASE(only_a_finite_value_within_its_tolerance_passes) {
  BOOST_CHECK(report_of({giving("a.x", {1e-3}), skipping("a.y")}).passed());
  for (const Measurement &measurement : {Measurement{1.1e-3},
                                         {not_a_number},
                                         {},
                                         {0.0, not_a_number},
                                         {.value = 0.0, .quantities = {{"period", not_a_number}}}})
    BOOST_CHECK(!report_of({giving("a.x", measurement)}).passed());
  BOOST_CHECK(
      !report_of({{.id = "a.x",
                   .measure = [](Study &) -> Measurement { throw ComputationError("failed"); }}})
           .passed());
}

BOOST_AUTO_TEST_CASE(a_baseline_fails_on_drift_and_on_a_check_that_has_gone) {
  const auto with_period = [](double period) {
    return giving("a.x", {.value = 0.0, .quantities = {{"period", period, 1e-6}}});
  };
  BOOST_CHECK(
      passes_against({with_period(3.0)}, {with_period(3.0 + 1e-7), giving("a.new", {0.0})}));
  BOOST_CHECK(!passes_against({with_period(3.0)}, {with_period(3.0 + 1e-5)}));
  BOOST_CHECK(!passes_against({with_period(3.0)}, {giving("a.x", {0.0})}));
  BOOST_CHECK(!passes_against({with_period(3.0)}, {skipping("a.x")}));
  BOOST_CHECK(!passes_against({with_period(3.0), giving("a.y", {0.0})}, {with_period(3.0)}));
}

BOOST_AUTO_TEST_CASE(a_baseline_outlasts_a_check_that_becomes_sharper) {
  const Check sharp = giving("a.x", {1e-9, 1e-6});
  BOOST_CHECK(passes_against({giving("a.x", {5e-4})}, {sharp}));
  BOOST_CHECK(!passes_against({giving("a.x", {2e-3})}, {sharp}));
}

BOOST_AUTO_TEST_CASE(a_damaged_or_newer_baseline_is_refused) {
  const std::string text = content_of("tests/formats/report-1.json");
  BOOST_CHECK_GE(parse_baseline(text, "old.json").checks.size(), 60U);
  check_refused([&] { parse_baseline(text.substr(0, 5000), "old.json"); }, {"old.json", "damaged"});
  check_refused(
      [&] {
        parse_baseline(with_replaced(text, "\"format_version\": 1", "\"format_version\": 2"),
                       "old.json");
      },
      {"newer"});
}

BOOST_AUTO_TEST_CASE(a_selection_names_families_or_patterns_and_must_match) {
  BOOST_CHECK_EQUAL(select(all_families(), {"energy"}).size(), 1U);
  BOOST_CHECK_EQUAL(select(all_families(), {"*.ledger_*"}).at(0).checks.size(), 3U);
  check_refused([] { select(all_families(), {"energy.ledger_modle"}); }, {"energy.ledger_modal"});
}

BOOST_AUTO_TEST_CASE(the_grid_convergence_index_is_the_published_one) {
  // From the README of the Python package "convergence".
  const GridConvergence found = grid_convergence(0.970500, 0.968540, 0.961780);
  BOOST_CHECK_SMALL(found.order - 1.786170, 1e-6);
  BOOST_CHECK_SMALL(found.limit - 0.971300, 1e-6);
  BOOST_CHECK_SMALL(found.index - 0.001031, 1e-6);
}

BOOST_AUTO_TEST_SUITE_END()
