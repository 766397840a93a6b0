#include "report/wording.h"

#include <kickbeam/io/text.h>
#include <kickbeam/verification/output.h>

#include <fmt/core.h>

namespace kickbeam::verification {
namespace {

std::string junit_case(const Result &result, const std::string &family) {
  std::string xml = fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}">)"
                                "\n",
                                family, io::escape_xml(result.check.id), result.seconds);
  if (result.status == Status::skip)
    xml += fmt::format("      <skipped message=\"{}\"/>\n", io::escape_xml(result.message));
  if (result.status == Status::fail)
    xml += fmt::format("      <failure message=\"{}\">{}</failure>\n",
                       io::escape_xml(joined(failure_sentences(result))),
                       io::escape_xml(result.check.what));
  if (result.status != Status::skip)
    xml += fmt::format("      <system-out>value {}, tolerance {}. {}</system-out>\n",
                       value_text(result), tolerance_text(result),
                       io::escape_xml(result.measurement.detail));
  return xml + "    </testcase>\n";
}

std::string junit_suite(const FamilyResults &family) {
  std::string cases;
  double seconds = 0.0;
  for (const Result &result : family.results) {
    cases += junit_case(result, family.name);
    seconds += result.seconds;
  }
  return fmt::format("  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\" "
                     "skipped=\"{}\" time=\"{:.3f}\">\n{}  </testsuite>\n",
                     family.name, family.results.size(), family.count(Status::fail),
                     family.count(Status::skip), seconds, cases);
}

} // namespace

std::string junit_xml(const Report &report) {
  std::string suites;
  for (const FamilyResults &family : report.families)
    suites += junit_suite(family);
  return fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                     "<testsuites name=\"kickbeam verify: {}\" tests=\"{}\" failures=\"{}\" "
                     "errors=\"0\">\n{}</testsuites>\n",
                     io::escape_xml(report.request.case_name), report.results().size(),
                     report.count(Status::fail), suites);
}

} // namespace kickbeam::verification
