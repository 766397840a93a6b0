#include "report/wording.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::verification {

std::string value_text(const Result &result) {
  const double value = result.measurement.value;
  return std::isnan(value) ? "-" : fmt::format("{:.3g}", value);
}

std::string tolerance_text(const Result &result) {
  if (std::isnan(result.measurement.value))
    return "-";
  return fmt::format("{} {:.3g}", result.check.bound == Bound::at_most ? "≤" : "≥",
                     result.check.tolerance);
}

std::string margin_text(const Result &result) {
  const double margin = result.margin();
  if (std::isnan(margin))
    return "-";
  if (std::isinf(margin))
    return "exact";
  if (margin >= 1e4 || margin < 10.0)
    return fmt::format("{:.2g}×", margin);
  return fmt::format("{:.0f}×", margin);
}

std::string tally_text(const Report &report) {
  const std::size_t cut = report.count_cut_short();
  return fmt::format("{} passed, {} failed, {} skipped{}", report.count(Status::pass),
                     report.count(Status::fail), report.count(Status::skip) - cut,
                     cut > 0 ? fmt::format(", {} cut short", cut) : "");
}

int trusted_digits(const Accuracy &accuracy) {
  // As many as the terminal ever shows.
  constexpr double most = 10.0;
  if (std::isnan(accuracy.estimate) || !accuracy.other_motion.empty())
    return 0;
  return static_cast<int>(std::clamp(std::floor(-std::log10(accuracy.estimate)), 0.0, most));
}

int digits_of_summary(const Report &report) {
  return report.passed() ? trusted_digits(report.summary.value().accuracy) : 0;
}

std::string digits_text(const Report &report) {
  const int digits = digits_of_summary(report);
  if (digits == 0)
    return "No digit trusted";
  return fmt::format("{} digit{} trusted{}", digits, digits == 1 ? "" : "s",
                     report.summary->is_short_time ? " for one period" : "");
}

std::string digits_reason(const Report &report) {
  const Summary &summary = report.summary.value();
  const Accuracy &accuracy = summary.accuracy;
  if (!report.passed())
    return "Since checks failed, the result may be off by more than refining the model shows.";
  if (std::isnan(accuracy.estimate))
    return "No other model could be solved to compare with.";
  return fmt::format(
      "The {} has a relative error of about {:.1e} in {}, from a comparison with {}.",
      summary.model, accuracy.estimate, summary.subject, fmt::join(accuracy.against, " and "));
}

std::string joined(const std::vector<std::string> &sentences) {
  std::string text;
  for (const std::string &sentence : sentences)
    if (!sentence.empty())
      text += (text.empty() ? "" : " ") + sentence;
  return text;
}

std::vector<std::string> failure_sentences(const Result &result) {
  std::vector<std::string> sentences;
  if (!result.message.empty())
    sentences.push_back(result.message);
  const bool is_beyond_tolerance = result.margin() < 1.0;
  if (is_beyond_tolerance)
    sentences.push_back(fmt::format("The value is {}, and must be {}.", value_text(result),
                                    tolerance_text(result)));
  sentences.insert(sentences.end(), result.drifts.begin(), result.drifts.end());
  const bool fails_by_itself = is_beyond_tolerance || result.drifts.empty();
  sentences.push_back(fails_by_itself
                          ? result.check.hint
                          : "If the change is intended, make this report the new baseline.");
  return sentences;
}

} // namespace kickbeam::verification
