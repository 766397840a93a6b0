#pragma once

// The phrases that all forms of the report share.

#include <kickbeam/verification/report.h>

#include <string>
#include <vector>

namespace kickbeam::verification {

/// To three digits, and "-" if there is none.
std::string value_text(const Result &result);

/// With its bound: "≤ 1e-06".
std::string tolerance_text(const Result &result);

/// "430×", "exact", or "-" if there is none.
std::string margin_text(const Result &result);

/// "61 passed, 0 failed, 2 skipped"
std::string tally_text(const Report &report);

/// How many significant digits an estimate supports; none if it is missing.
int trusted_digits(const Accuracy &accuracy);

/// The same for the summary of a @p report, which it must have. None if a check has failed.
int digits_of_summary(const Report &report);

/// "8 digits trusted". The report must have a summary.
std::string digits_text(const Report &report);

/// A sentence on where that comes from.
std::string digits_reason(const Report &report);

/// With a space between those that are not empty.
std::string joined(const std::vector<std::string> &sentences);

/// Sentences on why a check failed and what to do about it.
std::vector<std::string> failure_sentences(const Result &result);

} // namespace kickbeam::verification
