#include "report/html.h"

#include "report/claims.h"
#include "report/provenance.h"
#include "report/style.h"
#include "report/wording.h"

#include <fmt/core.h>

#include <cmath>
#include <map>

namespace kickbeam::verification {
namespace {

Markup page_section(const std::string &anchor, const std::string &title, const Markup &content) {
  return fold(anchor, "part", tag("h2", title, "title"), content);
}

Markup case_section(const Report &report) {
  return page_section(
      "case", "The case and the models under test",
      tag("div",
          definitions(report.parameters, "facts wide") + definitions(report.models, "facts wide"),
          "columns"));
}

std::vector<Markup> claim_row(const Assessment &claim) {
  Markup paper = claim.is_conclusion ? tag("strong", claim.text) : claim.text;
  if (!claim.figure.empty())
    paper += tag("p", "Its figure: " + claim.figure + ".", "note");
  Markup reason = claim.reason;
  for (const std::string &id : claim.checks)
    reason += " " + page_link(id, tag("code", id));
  return {paper, claim.ours, reason};
}

Markup claims_section(const Report &report) {
  std::map<Standing, std::vector<std::vector<Markup>>> rows;
  for (const Assessment &claim : assess_claims(report))
    rows[claim.standing].push_back(claim_row(claim));
  Markup content = tag("p", tag("strong", claims_summary(report).front()) +
                                fmt::format("Here is what {} states, beside what this run "
                                            "computed. The claims that it concludes with are "
                                            "in bold. A difference from its text is a finding, and "
                                            "fails no check. Values from its figures "
                                            "are read off to about ±0.002 in F.",
                                            paper_citation));
  for (const auto &[standing, claims] : rows)
    content += tag("h3", fmt::format("{} ({})", category_of(standing).heading, claims.size())) +
               html_table({"The paper", "This run", "Reason and checks"}, claims, "stacked");
  return page_section("claims", "The paper's claims", content);
}

Markup table_figure(const Table &table) {
  std::vector<std::vector<Markup>> rows;
  rows.reserve(table.rows.size());
  for (const std::vector<std::string> &row : table.rows)
    rows.emplace_back(row.begin(), row.end());
  return tag("figure",
             html_table(table.header, rows, "numbers") + tag("figcaption", table.caption));
}

Markup check_rationale(const Check &check) {
  return definitions({{"Sources", check.sources[0] + "; " + check.sources[1]},
                      {"Why", check.why},
                      {"Tolerance", check.tolerance_reason}},
                     "rationale");
}

Markup check_entry(const Result &result) {
  const Check &check = result.check;
  Markup heading = status_badge(result.status) + tag("code", check.id, "title");
  if (!std::isnan(result.measurement.value))
    heading +=
        tag("span",
            "value " + tag("b", value_text(result)) + ", tolerance " +
                tag("b", tolerance_text(result)) + ", margin " + tag("b", margin_text(result)),
            "note");
  Markup body = tag("p", check.what);
  if (!result.measurement.detail.empty())
    body += tag("p", result.measurement.detail, "detail");
  if (result.status == Status::fail)
    body += tag("p", joined(failure_sentences(result)), "problem");
  if (result.status == Status::skip)
    body += tag("p", "Skipped. " + result.message, "note");
  else if (!check.why.empty())
    body += check_rationale(check);
  for (const Table &table : result.measurement.tables)
    body += table_figure(table);
  return fold(check.id, "check", heading, body, result.status == Status::fail);
}

Markup exhibit_figure(const Exhibit &exhibit, const Images &images, int number,
                      const std::string &id) {
  const Markup caption = tag("b", fmt::format("Figure {}.", number)) + " " + exhibit.caption + " " +
                         tag("span",
                             "From " + page_link(id, tag("code", id)) + ", in " +
                                 tag("code", "figures/" + exhibit.file),
                             "note");
  return tag("figure",
             tag("div", picture_of(exhibit, images), "scroll") + tag("figcaption", caption));
}

Markup family_section(const FamilyResults &family, const Images &images, int &figures) {
  Markup content = tag("p", family.introduction);
  for (const Result &result : family.results)
    content += check_entry(result);
  for (const Result &result : family.results)
    for (const Exhibit &exhibit : result.measurement.figures)
      content += exhibit_figure(exhibit, images, ++figures, result.check.id);
  return fold(family.name, "part", family_line(family, "h2"), content,
              family.count(Status::fail) > 0);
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

std::string report_html(const Report &report, const Sketch &sketch, const Images &images) {
  Markup body =
      first_screen(report, sketch, images) +
      tag("p", "This browser prints only the parts that are open. Open all that you want first.",
          "problem folded") +
      case_section(report);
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
