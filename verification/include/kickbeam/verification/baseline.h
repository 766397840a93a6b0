#pragma once

#include <kickbeam/verification/report.h>

#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::verification {

struct Baseline {
  std::string case_text{};
  /// With the id, tolerance, status, value and quantities that an earlier report.json recorded.
  std::vector<Result> checks{};
  /// Whether it is from a release that never cut a check short.
  bool had_no_budget = false;
};

/// Reads the @p text of a report.json. Throws InputError, with the file's @p name, if it is
/// something else, damaged, or of a newer format.
Baseline parse_baseline(std::string_view text, const std::string &name);

/// Fails each check whose value has moved by more than its tolerance, that has a quantity which has
/// moved by more than its drift, or that was computed then and is skipped now. A check that the
/// report's selection covers and that no longer exists is added as a failure.
void compare(const Baseline &baseline, Report &report);

} // namespace kickbeam::verification
