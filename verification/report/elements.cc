#include "report/elements.h"

#include "report/wording.h"

#include <fmt/format.h>

#include <cmath>

namespace kickbeam::verification {

Markup tag(std::string_view name, const Markup &content, const std::string &style_class) {
  return style_class.empty() ? Markup::element(name, content)
                             : Markup::element(name, content, {{"class", style_class}});
}

Markup page_link(const std::string &anchor, const Markup &content) {
  return Markup::element("a", content, {{"href", '#' + anchor}});
}

Markup fold(const std::string &anchor, const std::string &style_class, const Markup &heading,
            const Markup &content, bool is_open) {
  std::vector<Markup::Attribute> attributes{{"class", style_class}};
  if (is_open)
    attributes.push_back({"open", ""});
  // A browser opens a fold for a link to something within it, but not for one to the fold itself.
  return Markup::element(
      "details", tag("summary", heading) + Markup::element("div", content, {{"id", anchor}}),
      attributes);
}

Status joint_status(std::size_t failed, std::size_t passed) {
  return failed > 0 ? Status::fail : passed > 0 ? Status::pass : Status::skip;
}

Markup status_badge(Status status) {
  return tag("span", std::string(name(status)), fmt::format("badge {}", name(status)));
}

Markup family_line(const FamilyResults &family, std::string_view title_tag) {
  const std::size_t failed = family.count(Status::fail);
  const std::size_t passed = family.count(Status::pass);
  const std::size_t skipped = family.count(Status::skip);
  std::vector<std::string> parts;
  for (const auto &[count, word] :
       {std::pair(failed, "failed"), {passed, "passed"}, {skipped, "skipped"}})
    if (count > 0)
      parts.push_back(fmt::format("{} {}", count, word));
  const Result *nearest = nullptr;
  for (const Result &result : family.results)
    if (std::isfinite(result.margin()) &&
        (nearest == nullptr || result.margin() < nearest->margin()))
      nearest = &result;
  Markup counts = fmt::format("{}", fmt::join(parts, ", "));
  if (nearest != nullptr && failed == 0)
    counts += tag("span", "; least margin " + margin_text(*nearest), "margin");
  return status_badge(joint_status(failed, passed)) + tag(title_tag, family.title, "title") +
         tag("span", counts, "note");
}

Markup definitions(const NamedTexts &texts, const std::string &style_class) {
  Markup entries;
  for (const auto &[term, text] : texts)
    entries += tag("div", tag("dt", term) + tag("dd", text));
  return tag("dl", entries, style_class);
}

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

Markup picture_of(const Exhibit &exhibit, const Images &images) {
  const io::Image &image = images.at(exhibit.file);
  if (image.bytes.empty())
    return tag("p", "Not drawn: " + image.problem, "note");
  return Markup::image(exhibit.file.ends_with(".svg") ? "image/svg+xml" : "image/png", image.bytes,
                       exhibit.caption, exhibit.figure.columns * exhibit.figure.panel_width);
}

} // namespace kickbeam::verification
