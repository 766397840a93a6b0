#include "sections.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::fem {
namespace {

std::string title(const Section &section, const BeamDescription &description) {
  const auto number = &section - description.sections.data() + 1;
  return section.group ? fmt::format("section {} (group '{}')", number, *section.group)
                       : fmt::format("section {}", number);
}

std::string title_and_place(const Section &section, const BeamDescription &description) {
  return title(section, description) + (section.place.empty() ? "" : " at " + section.place);
}

/// Names come before numbers, and groups of one name are joined.
std::vector<std::size_t> group_elements(const Section &section, const Mesh &mesh) {
  std::vector<std::size_t> elements;
  std::vector<std::string> known;
  for (const bool by_name : {true, false}) {
    for (const PhysicalGroup &group : mesh.groups) {
      const std::string label = by_name ? group.name : std::to_string(group.number);
      if (!label.empty() && label == *section.group)
        elements.insert(elements.end(), group.elements.begin(), group.elements.end());
      if (!label.empty() && (by_name || group.name.empty()) && !group.elements.empty())
        known.push_back(label);
    }
    if (!elements.empty()) {
      std::sort(elements.begin(), elements.end());
      return elements;
    }
  }
  refuse_at(section.place,
            fmt::format("the mesh {} has no group of elements '{}'. {}", mesh.source,
                        *section.group,
                        known.empty() ? "It has no groups at all: give it a Physical Curve."
                                      : suggest(*section.group, known)));
}

void add_group_spans(const Section &section, const BeamDescription &description,
                     std::vector<Span> &spans) {
  if (section.from || section.to)
    refuse_at(section.place, fmt::format("{} has both a group and an interval. Give one of them",
                                         title(section, description)));
  if (!description.mesh)
    refuse_at(section.place, fmt::format("{} needs a mesh with that group. Give beam.mesh, or "
                                         "give the section by from and to",
                                         title(section, description)));
  const std::vector<double> &nodes = description.mesh->nodes;
  for (const std::size_t element : group_elements(section, *description.mesh)) {
    if (element + 1 >= nodes.size())
      refuse_at(description.mesh->source,
                fmt::format("group '{}' holds an element that the mesh has not", *section.group));
    if (!spans.empty() && spans.back().section == &section && spans.back().to >= nodes[element])
      spans.back().to = nodes[element + 1];
    else
      spans.push_back({nodes[element], nodes[element + 1], &section});
  }
}

Span interval_span(const Section &section, const BeamDescription &description, double length) {
  const std::string name = title(section, description);
  if (!section.from && !section.to)
    refuse_at(section.place, name + " needs from and to, or a group");
  const Span span{section.from.value_or(0.0), section.to.value_or(length), &section};
  const double slack = position_tolerance * length;
  if (!(span.from >= -slack && span.to <= length + slack && span.from <= length + slack))
    refuse_at(section.place, fmt::format("{} runs from {} to {}, but the beam from 0 to {:.10g}",
                                         name, span.from, span.to, length));
  if (!(span.to - span.from > 4 * slack))
    refuse_at(section.place, fmt::format("{} runs from {} to {}, but must end after it begins",
                                         name, span.from, span.to));
  return span;
}

/// A group that consists of several parts leaves no gap by that alone.
void check_neighbours(const Span &left, const Span &right, const BeamDescription &description,
                      double slack) {
  if (left.section == right.section || std::abs(right.from - left.to) <= slack)
    return;
  const std::string both = fmt::format("{} and {}", title(*right.section, description),
                                       title_and_place(*left.section, description));
  if (right.from < left.to)
    refuse_at(right.section->place, fmt::format("{} overlap from x = {:.10g} to {:.10g}", both,
                                                right.from, std::min(left.to, right.to)));
  refuse_at(right.section->place,
            fmt::format("{} leave a gap from x = {:.10g} to {:.10g}. Close it, or add a section "
                        "for it; one without properties keeps those of [beam]",
                        both, left.to, right.from));
}

} // namespace

std::vector<Span> cover_with_sections(const BeamDescription &description, double length) {
  std::vector<Span> given;
  for (const Section &section : description.sections) {
    if (section.group)
      add_group_spans(section, description, given);
    else
      given.push_back(interval_span(section, description, length));
  }
  std::stable_sort(given.begin(), given.end(),
                   [](const Span &left, const Span &right) { return left.from < right.from; });

  const double slack = position_tolerance * length;
  std::vector<Span> spans;
  double covered = 0.0;
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (i > 0)
      check_neighbours(given[i - 1], given[i], description, slack);
    if (given[i].from > covered + slack) {
      spans.push_back({covered, given[i].from, nullptr});
      covered = given[i].from;
    }
    if (given[i].to > covered + slack) {
      spans.push_back({covered, given[i].to, given[i].section});
      covered = given[i].to;
    }
  }
  if (covered < length - slack)
    spans.push_back({covered, length, nullptr});
  spans.back().to = length;
  return spans;
}

void refuse_at(std::string_view place, std::string_view message) {
  throw InputError(place.empty() ? std::string(message) : fmt::format("{}: {}", place, message));
}

} // namespace kickbeam::fem
