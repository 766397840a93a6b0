#include "report/claims.h"
#include "report/html.h"
#include "report/provenance.h"
#include "report/wording.h"

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::verification {
namespace {

Markup failed_checks(const Report &report) {
  constexpr std::size_t most_named = 5;
  Markup links;
  std::size_t count = 0;
  for (const Result *result : report.results())
    if (result->status == Status::fail && count++ < most_named)
      links += Markup(count > 1 ? ", " : "") +
               page_link(result->check.id, tag("code", result->check.id));
  return tag("p",
             "See " + links +
                 (count > most_named ? fmt::format(" and {} more.", count - most_named) : "."));
}

Markup verdict_banner(const Report &report) {
  const Status status = joint_status(report.count(Status::fail), report.count(Status::pass));
  constexpr std::array verdicts{"Passed", "Failed", "Nothing was checked"};
  Markup text = tag("b", verdicts.at(static_cast<std::size_t>(status))) + " " +
                tag("span", tally_text(report) + ".");
  if (!report.passed())
    text += failed_checks(report);
  if (!report.request.selection.empty())
    text += tag("p", "Only these checks were selected: " + joined(report.request.selection));
  if (report.request.baseline)
    text += tag("p", "Compared with the baseline " + *report.request.baseline + ".");
  if (const auto [conclusion, tally] = claims_summary(report); !conclusion.empty())
    text += tag("p", tag("strong", conclusion) + page_link("claims", tally));
  for (const std::string &warning : report.warnings)
    text += tag("p", "Warning: " + warning + ".");
  return tag("div", text, fmt::format("verdict {}", name(status)));
}

Markup captioned(const Markup &picture, const std::string &caption,
                 const std::string &style_class) {
  return tag("figure", picture + tag("figcaption", caption), style_class);
}

/// That of the summary, or else the first that a check has.
Markup main_figure(const Report &report, const Images &images) {
  const Exhibit *exhibit = report.summary ? &report.summary->figure : nullptr;
  for (const Result *result : report.results())
    if (exhibit == nullptr && !result->measurement.figures.empty())
      exhibit = &result->measurement.figures.front();
  return exhibit != nullptr ? captioned(picture_of(*exhibit, images), exhibit->caption, "result")
                            : Markup();
}

Markup digits_box(const Report &report) {
  if (!report.summary)
    return tag(
        "div",
        tag("p", report.request.selection.empty()
                     ? "There is no main result, and so no digits to trust."
                     : "The main result and its trusted digits come with a run of all checks."),
        "digits skip");
  const Summary &summary = *report.summary;
  const bool is_sound = report.passed() && summary.accuracy.estimate <= tolerated_error &&
                        summary.accuracy.other_motion.empty();
  return tag(
      "div",
      tag("p", tag("b", digits_text(report)) + " " + tag("span", digits_reason(report), "note")) +
          definitions(summary.values, "facts wide"),
      is_sound ? "digits pass" : "digits doubt");
}

Markup family_lines(const Report &report) {
  Markup lines;
  for (const FamilyResults &family : report.families)
    lines += page_link(family.name, family_line(family, "span"));
  return tag("nav", lines);
}

} // namespace

Markup first_screen(const Report &report, const Sketch &sketch, const Images &images) {
  const std::string subject =
      fmt::format("{}: {}. kickbeam {}, commit {}.",
                  report.description.oscillator ? "A kicked flexible oscillator" : "The case",
                  report.request.case_name, program_version(), source_commit());
  return tag(
      "header",
      tag("div", tag("h1", "Verification report") + tag("p", subject, "note"), "masthead") +
          verdict_banner(report) +
          tag("div",
              captioned(sketch.svg, sketch.caption, "sketch") + main_figure(report, images) +
                  digits_box(report),
              "overview") +
          family_lines(report) +
          tag("p",
              "A margin is the factor between a value and its tolerance; below 1, the check fails.",
              "note"));
}

} // namespace kickbeam::verification
