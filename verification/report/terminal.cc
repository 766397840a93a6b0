#include "report/claims.h"
#include "report/wording.h"

#include <kickbeam/io/text.h>
#include <kickbeam/verification/output.h>

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

namespace kickbeam::verification {
namespace {

/// Adds @p text in lines that fit a terminal.
void add_wrapped(const std::string &text, const std::string &indent,
                 std::vector<std::string> &lines) {
  constexpr std::size_t width = 96;
  std::ranges::move(io::wrapped(text, width, indent), std::back_inserter(lines));
}

void add_check_rows(const Report &report, std::vector<std::string> &lines) {
  std::size_t width = 0;
  for (const Result *result : report.results())
    width = std::max(width, result->check.id.size());
  constexpr std::string_view row = "{:<{}}  {:>9}  {:>10}  {:>8}  {}";
  lines.push_back(fmt::format(row, "check", width, "value", "tolerance", "margin", "status"));
  for (const FamilyResults &family : report.families) {
    lines.emplace_back();
    for (const Result &result : family.results)
      if (result.status == Status::skip)
        lines.push_back(fmt::format("{:<{}}  skip: {}", result.check.id, width, result.message));
      else
        lines.push_back(fmt::format(row, result.check.id, width, value_text(result),
                                    tolerance_text(result), margin_text(result),
                                    result.status == Status::pass ? "pass" : "FAIL"));
  }
}

void add_failure(const Result &result, std::vector<std::string> &lines) {
  lines.emplace_back();
  lines.push_back("FAIL " + result.check.id);
  add_wrapped(result.check.what + ' ' + result.measurement.detail, "    ", lines);
  for (const std::string &sentence : failure_sentences(result))
    add_wrapped(sentence, "    ", lines);
}

} // namespace

std::vector<std::string> listing_lines(const std::vector<Family> &families) {
  std::size_t width = 0;
  for (const Family &family : families)
    for (const Check &check : family.checks)
      width = std::max(width, check.id.size());
  std::vector<std::string> lines;
  for (const Family &family : families)
    for (const Check &check : family.checks)
      lines.push_back(fmt::format("{:<{}}  {} against {}", check.id, width, check.sources[0],
                                  check.sources[1]));
  return lines;
}

std::vector<std::string> table_lines(const Report &report) {
  std::vector<std::string> lines;
  add_check_rows(report, lines);
  for (const Result *result : report.results())
    if (result->status == Status::fail)
      add_failure(*result, lines);
  lines.emplace_back();
  if (report.summary)
    add_wrapped(fmt::format("{}. {}", digits_text(report), digits_reason(report)), "", lines);
  for (const std::string &sentence : claims_summary(report))
    add_wrapped(sentence, "", lines);
  lines.push_back(fmt::format("{}: {}", report.passed() ? "PASSED" : "FAILED", tally_text(report)));
  return lines;
}

} // namespace kickbeam::verification
