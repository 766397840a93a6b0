#include "report/html.h"

#include "report/claims.h"
#include "report/markup.h"
#include "report/provenance.h"
#include "report/style.h"
#include "report/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::verification {
namespace {

Markup tag(std::string_view name, const Markup &content, const std::string &style_class = {}) {
  return style_class.empty() ? Markup::element(name, content)
                             : Markup::element(name, content, {{"class", style_class}});
}

Markup page_link(const std::string &anchor, const Markup &content) {
  return Markup::element("a", content, {{"href", '#' + anchor}});
}

Markup page_section(const std::string &anchor, const std::string &title, const Markup &content) {
  return Markup::element("section", tag("h2", title) + content, {{"id", anchor}});
}

Markup status_badge(std::string_view text) {
  return tag("span", std::string(text), fmt::format("badge {}", text.substr(0, text.find(' '))));
}

Markup definition(const std::string &term, const Markup &content) {
  return tag("div", tag("dt", term) + tag("dd", content));
}

Markup definitions(const NamedTexts &texts, const std::string &style_class) {
  Markup entries;
  for (const auto &[term, text] : texts)
    entries += definition(term, text);
  return tag("dl", entries, style_class);
}

/// On a narrow screen a "stacked" table becomes a list, in which each cell shows its heading.
Markup html_table(const std::vector<std::string> &header,
                  const std::vector<std::vector<Markup>> &rows, const std::string &style_class) {
  Markup headings;
  for (const std::string &heading : header)
    headings += tag("th", heading);
  Markup body;
  for (const std::vector<Markup> &row : rows) {
    Markup cells;
    for (std::size_t column = 0; column < row.size(); ++column)
      cells += Markup::element("td", row[column],
                               {{"data-label", column < header.size() ? header[column] : ""}});
    body += tag("tr", cells);
  }
  return tag("div",
             tag("table", tag("thead", tag("tr", headings)) + tag("tbody", body), style_class),
             "scroll");
}

Markup verdict_banner(const Report &report) {
  const Status status = !report.passed()                  ? Status::fail
                        : report.count(Status::pass) == 0 ? Status::skip
                                                          : Status::pass;
  constexpr std::array verdicts{"Passed", "Failed", "Nothing was checked"};
  Markup text = tag("b", verdicts.at(static_cast<std::size_t>(status))) + " " +
                tag("span", tally_text(report) + ".");
  if (!report.request.selection.empty())
    text += tag("p", "Only these checks were selected: " + joined(report.request.selection));
  if (report.request.baseline)
    text += tag("p", "Compared with the baseline " + *report.request.baseline + ".");
  if (const std::string claims = claims_tally(assess_claims(report)); !claims.empty())
    text += tag("p", page_link("claims", claims));
  for (const std::string &warning : report.warnings)
    text += tag("p", "Warning: " + warning + ".");
  return tag("div", text, fmt::format("verdict {}", name(status)));
}

/// All failures, then the passes with the least margin.
Markup nearest_checks(const Report &report) {
  std::vector<const Result *> results = report.results();
  std::erase_if(results, [](const Result *result) { return result->status == Status::skip; });
  const auto rank = [](const Result *result) {
    return result->status == Status::fail ? 0.0 : result->margin();
  };
  std::stable_sort(results.begin(), results.end(), [&](const Result *first, const Result *second) {
    return rank(first) < rank(second);
  });
  results.resize(std::min(results.size(), std::max<std::size_t>(report.count(Status::fail), 6)));
  std::vector<std::vector<Markup>> rows;
  rows.reserve(results.size());
  for (const Result *result : results)
    rows.push_back({page_link(result->check.id, tag("code", result->check.id)), value_text(*result),
                    tolerance_text(*result), margin_text(*result),
                    status_badge(name(result->status))});
  return tag("h3", report.passed() ? "Nearest to their tolerance" : "Failed, or nearest to it") +
         html_table({"Check", "Value", "Tolerance", "Margin", ""}, rows, "numbers") +
         tag("p", "The margin is the factor between a value and its tolerance; below 1, it fails.",
             "note");
}

Markup contents(const Report &report) {
  Markup entries;
  if (report.is_paper_case)
    entries += page_link("claims", "The paper's claims");
  for (const FamilyResults &family : report.families)
    entries += page_link(family.name, family.title);
  return tag("nav", entries + page_link("provenance", "Provenance"));
}

Markup first_screen(const Report &report) {
  const Markup problem =
      tag("h3", "The case") +
      definitions(report.parameters, report.kind == for_oscillator ? "facts" : "facts wide") +
      tag("h3", "Models under test") + definitions(report.models, "facts wide");
  return tag("header",
             tag("h1", "Verification report") +
                 tag("p",
                     fmt::format("{}: {}. kickbeam {}, commit {}.",
                                 report.kind == for_oscillator ? "A kicked flexible oscillator"
                                                               : "The case",
                                 report.request.case_name, program_version(), source_commit()),
                     "note") +
                 verdict_banner(report) +
                 tag("div", tag("div", problem) + tag("div", nearest_checks(report)), "columns") +
                 contents(report));
}

Markup claims_section(const Report &report) {
  std::vector<std::vector<Markup>> rows;
  for (const Assessment &claim : assess_claims(report)) {
    Markup paper = claim.text;
    if (!claim.figure.empty())
      paper += tag("p", "Its figure: " + claim.figure + ".", "note");
    Markup reason = claim.reason;
    for (const std::string &id : claim.checks)
      reason += " " + page_link(id, tag("code", id));
    rows.push_back({paper, claim.ours, status_badge(claim.verdict), reason});
  }
  const std::string introduction = fmt::format(
      "What {} states, beside what this run computed. A difference from the paper's text is a "
      "finding, and fails no check. Values from its figures are read off to about ±0.002 in F.",
      paper_citation);
  return page_section(
      "claims", "The paper's claims",
      tag("p", introduction) +
          html_table({"The paper", "This run", "Verdict", "Reason"}, rows, "stacked"));
}

/// The variants of one check for several models share their reasons, which are given once.
Markup check_rationale(const Check &check, const Result *previous) {
  const bool is_variant = previous != nullptr && previous->status != Status::skip &&
                          previous->check.why == check.why &&
                          previous->check.tolerance_reason == check.tolerance_reason;
  Markup entries = definition("Sources", check.sources[0] + "; " + check.sources[1]);
  if (is_variant)
    entries += definition("Why", "As above, and so is the tolerance's reason.");
  else
    entries += definition("Why", check.why) + definition("Tolerance", check.tolerance_reason);
  return tag("dl", entries, "rationale");
}

Markup check_entry(const Result &result, const Result *previous) {
  const Check &check = result.check;
  Markup heading = tag("h3", status_badge(name(result.status)) + " " + tag("code", check.id));
  if (!std::isnan(result.measurement.value))
    heading += definitions({{"value", value_text(result)},
                            {"tolerance", tolerance_text(result)},
                            {"margin", margin_text(result)}},
                           "score");
  Markup body = tag("div", heading, "heading") + tag("p", check.what);
  if (!result.measurement.detail.empty())
    body += tag("p", result.measurement.detail, "detail");
  if (result.status == Status::fail)
    body += tag("p", joined(failure_sentences(result)), "problem");
  if (result.status == Status::skip)
    body += tag("p", "Skipped. " + result.message, "note");
  else if (!check.why.empty())
    body += check_rationale(check, previous);
  return Markup::element("article", body, {{"id", check.id}});
}

Markup exhibit_figure(const Exhibit &exhibit, const io::Image &image, int number) {
  const Markup picture =
      image.bytes.empty()
          ? tag("p", "Not drawn: " + image.problem, "note")
          : Markup::image(exhibit.file.ends_with(".svg") ? "image/svg+xml" : "image/png",
                          image.bytes, exhibit.caption,
                          exhibit.figure.columns * exhibit.figure.panel_width);
  const Markup caption = tag("b", fmt::format("Figure {}.", number)) + " " + exhibit.caption + " " +
                         tag("code", "figures/" + exhibit.file, "note");
  return tag("figure", tag("div", picture, "scroll") + tag("figcaption", caption));
}

Markup table_figure(const Table &table) {
  std::vector<std::vector<Markup>> rows;
  rows.reserve(table.rows.size());
  for (const std::vector<std::string> &row : table.rows)
    rows.emplace_back(row.begin(), row.end());
  return tag("figure",
             html_table(table.header, rows, "numbers") + tag("figcaption", table.caption));
}

Markup family_section(const FamilyResults &family, const Images &images, int &figures) {
  Markup content = tag("p", family.introduction);
  const Result *previous = nullptr;
  for (const Result &result : family.results) {
    content += check_entry(result, previous);
    for (const Table &table : result.measurement.tables)
      content += table_figure(table);
    for (const Exhibit &exhibit : result.measurement.figures)
      content += exhibit_figure(exhibit, images.at(exhibit.file), ++figures);
    previous = &result;
  }
  return page_section(family.name, family.title, content);
}

Markup provenance_section(const Report &report) {
  NamedTexts versions = library_versions();
  versions.insert(versions.begin(), {{"kickbeam", program_version()}, {"commit", source_commit()}});
  return page_section(
      "provenance", "Provenance",
      definitions(versions, "facts") + tag("h3", "To run this again") +
          tag("p", "The complete case is saved beside this page, and so are the numbers behind "
                   "each figure, as figures/NAME.data.csv. In that folder, run:") +
          tag("pre", report.request.command) + tag("p", "The case file:") +
          tag("pre", report.request.case_text));
}

} // namespace

std::string report_html(const Report &report, const Images &images) {
  Markup body = first_screen(report);
  if (report.is_paper_case)
    body += claims_section(report);
  int figures = 0;
  for (const FamilyResults &family : report.families)
    body += family_section(family, images, figures);
  body += provenance_section(report);

  const Markup title =
      tag("title", fmt::format("{}: verification of {}", report.passed() ? "Passed" : "Failed",
                               report.request.case_name));
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{}<style>{}</style>
</head>
<body>
{}</body>
</html>
)",
                     title.html(), report_style, body.html());
}

} // namespace kickbeam::verification
