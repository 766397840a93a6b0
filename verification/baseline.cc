#include <kickbeam/verification/baseline.h>
#include <kickbeam/verification/run.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace kickbeam::verification {
namespace {

void note_drift(const Quantity &now, double before, std::vector<std::string> &drifts) {
  const double change = std::abs(now.value - before);
  if (!(change <= now.drift))
    drifts.push_back(fmt::format("{} has moved from {:.10g} to {:.10g}: by {:.2g}, where {:.2g} is "
                                 "allowed.",
                                 now.name, before, now.value, change, now.drift));
}

std::vector<std::string> find_drifts(const Result &recorded, const Result &result) {
  if (recorded.status == Status::skip)
    return {};
  if (result.status == Status::skip)
    return {"The baseline has a result for this check, which is now skipped."};
  std::vector<std::string> drifts;
  if (std::isnan(recorded.measurement.value) || !std::isfinite(result.measurement.value))
    return drifts;
  // A check that has since become sharper has lost the error of its old method.
  const double tolerance =
      std::max(std::abs(result.check.tolerance), std::abs(recorded.check.tolerance));
  note_drift({"The value", result.measurement.value, tolerance}, recorded.measurement.value,
             drifts);
  const std::vector<Quantity> &quantities = result.measurement.quantities;
  for (const Quantity &before : recorded.measurement.quantities) {
    const auto now = std::find_if(quantities.begin(), quantities.end(),
                                  [&](const Quantity &each) { return each.name == before.name; });
    if (now == quantities.end())
      drifts.push_back(fmt::format("'{}' is no longer computed.", before.name));
    else
      note_drift({"'" + now->name + "'", now->value, now->drift}, before.value, drifts);
  }
  return drifts;
}

Result vanished_check(const Result &recorded) {
  return {.check = {.id = recorded.check.id},
          .drifts = {"The baseline has this check, and this version of the program does not."}};
}

} // namespace

void compare(const Baseline &baseline, Report &report) {
  std::map<std::string, Result *> results;
  for (FamilyResults &family : report.families)
    for (Result &result : family.results)
      results[result.check.id] = &result;

  FamilyResults vanished{.name = "vanished",
                         .title = "Vanished checks",
                         .introduction = "Checks of the baseline that were not found in this run."};
  std::size_t compared = 0;
  bool holds_results = false;
  for (const Result &recorded : baseline.checks) {
    if (const auto found = results.find(recorded.check.id); found != results.end()) {
      Result &result = *found->second;
      result.drifts = find_drifts(recorded, result);
      if (!result.drifts.empty())
        result.status = Status::fail;
      ++compared;
      holds_results = holds_results || !recorded.measurement.quantities.empty();
    } else if (is_selected(recorded.check.id, report.request.selection)) {
      vanished.results.push_back(vanished_check(recorded));
    }
  }

  if (compared < results.size())
    report.warnings.push_back(fmt::format("{} of the {} checks are not in the baseline",
                                          results.size() - compared, results.size()));
  if (compared > 0 && !holds_results)
    report.warnings.emplace_back(
        "the baseline holds no result of these checks, such as a frequency or a peak force, so it "
        "cannot show that one has moved. Save it and compare with it without --only");
  if (baseline.case_text != report.request.case_text)
    report.warnings.emplace_back("the baseline was made for another case");
  if (!vanished.results.empty())
    report.families.push_back(std::move(vanished));
}

} // namespace kickbeam::verification
