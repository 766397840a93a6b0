#pragma once

#include <kickbeam/general/progress.h>
#include <kickbeam/verification/check.h>
#include <kickbeam/verification/report.h>

#include <string>
#include <vector>

namespace kickbeam::verification {

/// Whether @p id matches one of the shell patterns, or lies in a family that one of them names. No
/// patterns select everything.
bool is_selected(const std::string &id, const std::vector<std::string> &patterns);

/// The selected checks. Throws InputError for a pattern that selects none.
std::vector<Family> select(std::vector<Family> families, const std::vector<std::string> &patterns);

/// Measures and judges one check. It does not throw.
Result run(const Check &check, Study &study);

/// Runs the checks in parallel. The report's request is left to the caller.
Report run(const std::vector<Family> &families, Study &study, const Progress &progress = {});

/// Adds the summary to a @p report of this @p study, or else a warning with the reason.
void summarize(Study &study, Report &report);

} // namespace kickbeam::verification
