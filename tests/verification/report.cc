#include "refusal.h"
#include "report/claims.h"
#include "report/html.h"
#include "report/wording.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/io/case.h>
#include <kickbeam/verification/output.h>
#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(report_tests)

namespace {

using namespace verification;

/// A report on the paper's case in which every claim is confirmed, but for one finding.
Report report_with(const Finding &odd, Status status = Status::pass) {
  Result rest{.check = {.id = "a.rest"}, .status = Status::pass};
  for (int claim = 0; claim <= static_cast<int>(Claim::slow_entry); ++claim)
    rest.measurement.findings.push_back({static_cast<Claim>(claim), "", Standing::confirmed});
  const Result other{
      .check = {.id = "b.odd"}, .status = status, .measurement = {.findings = {odd}}};
  return {.is_paper_case = true,
          .families = {{.name = "a", .results = {rest}}, {.name = "b", .results = {other}}}};
}

Summary summary_of(const Setup &setup) {
  Study study(setup);
  Report report;
  summarize(study, report);
  return report.summary.value();
}

} // namespace

BOOST_AUTO_TEST_CASE(a_number_is_sorted_by_the_text_and_then_by_the_figure) {
  BOOST_CHECK(standing_of(12.877, 12.88, 12.872, 0.002) == Standing::confirmed);
  BOOST_CHECK(standing_of(12.8718, 12.88, 12.872, 0.002) == Standing::figure_agrees);
  BOOST_CHECK(standing_of(12.86, 12.88, 12.872, 0.002) == Standing::different);
  BOOST_CHECK(standing_of(std::nan(""), 12.88, 12.872, 0.002) == Standing::different);
}

BOOST_AUTO_TEST_CASE(the_conclusions_hold_only_if_their_own_claims_do) {
  const auto said = [](const Report &report) {
    return joined({claims_summary(report)[0], claims_summary(report)[1]});
  };
  check_contains(said(report_with({Claim::extinction_cause})),
                 {"The paper's conclusions hold", "18 confirmed; 1 really different"});
  check_contains(said(report_with({Claim::diagram_recovered})), {"Not all"});
  check_contains(said(report_with({Claim::period, "", Standing::confirmed}, Status::fail)),
                 {"does not decide", "1 undecided"});
  Report selected = report_with({Claim::period});
  selected.request.selection = {"a"};
  check_contains(said(selected), {"does not decide"});
}

BOOST_AUTO_TEST_CASE(a_claim_keeps_its_verdict_beside_its_category) {
  const nlohmann::json claim =
      report_json(report_with({Claim::symmetry_breaking, "", Standing::figure_agrees}))
          .at("claims")
          .at(0);
  BOOST_CHECK_EQUAL(claim.at("verdict"), "differs");
  BOOST_CHECK_EQUAL(claim.at("category"), "figure_agrees");
}

BOOST_AUTO_TEST_CASE(only_what_failed_starts_open) {
  BOOST_CHECK(report_html(report_with({}), {}, {}).find(" open=") == std::string::npos);
  const std::string page = report_html(report_with({}, Status::fail), {}, {});
  const std::size_t family = page.find(" open=");
  const std::size_t check = page.find(" open=", family + 1);
  BOOST_CHECK(page.find("id=\"a.rest\"") < family && family < page.find("id=\"b\""));
  BOOST_CHECK(check < page.find("id=\"b.odd\"") &&
              page.find(" open=", check + 1) == std::string::npos);
  check_contains(page.substr(0, page.find("</header>")), {"href=\"#b.odd\""});
}

BOOST_AUTO_TEST_CASE(the_trusted_digits_are_right_and_not_far_too_few) {
  // By Legendre polynomials, for F = 12.95; a start keeps the diagrams out.
  constexpr double velocity = -0.292843279;
  for (const int modes : {5, 9}) {
    const Setup setup{.start = hybrid::PointMotion{0.3, 0.0}, .modes = modes};
    Study study(setup);
    const double error =
        std::abs(study.cycle(Solver::modal).section_velocities.at(0) / velocity - 1);
    const int digits = trusted_digits(summary_of(setup).accuracy);
    BOOST_CHECK_LE(error, std::pow(10.0, -digits));
    BOOST_CHECK_GE(error, std::pow(10.0, -digits - 2));
  }
  BOOST_CHECK_EQUAL(trusted_digits({}), 0);
  BOOST_CHECK_EQUAL(trusted_digits({.estimate = 1e-9, .other_motion = "period 2"}), 0);
}

BOOST_AUTO_TEST_CASE(a_case_without_a_steady_state_shows_how_its_motion_begins) {
  const Case falling = io::parse_case("matrices = {mass = [[1.0]], stiffness = [[0.0]]}\n"
                                      "force = [{at = 1, constant = 2.0, amplitude = 1.0}]\n"
                                      "forcing.frequency = 1.0",
                                      "falling.toml");
  const Summary summary = summary_of({.description = falling});
  BOOST_CHECK_EQUAL(summary.values.at(0).second, "no steady state");
  BOOST_CHECK_GE(trusted_digits(summary.accuracy), 6);
}

BOOST_AUTO_TEST_CASE(a_case_that_nothing_moves_shows_its_frequencies) {
  // The first root of cos β cosh β = −1 is 1.875104068712.
  BOOST_CHECK_EQUAL(summary_of({.description = Case{}}).values.at(0).second, "3.516015269");
}

BOOST_AUTO_TEST_SUITE_END()
