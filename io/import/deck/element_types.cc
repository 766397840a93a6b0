#include "import/deck/element_types.h"

#include <kickbeam/io/text.h>

#include <vtkCellType.h>

#include <numeric>
#include <regex>

namespace kickbeam::io {

std::optional<ElementType> element_type(std::string_view name) {
  // By the start of the name, which may go on with letters, as for reduced integration.
  // VTK turns a linear wedge the other way round, and lists the middle of an edge last. It takes
  // the nodes of the others as they come.
  static const std::vector<std::pair<std::string, ElementType>> families{
      {"d?c3d4", {VTK_TETRA, 4}},
      {"d?c3d10", {VTK_QUADRATIC_TETRA, 10}},
      {"c3d5", {VTK_PYRAMID, 5}},
      {"d?c3d6|sc6", {VTK_WEDGE, 6, {0, 2, 1, 3, 5, 4}}},
      {"d?c3d15", {VTK_QUADRATIC_WEDGE, 15}},
      {"d?c3d8|sc8|css8", {VTK_HEXAHEDRON, 8}},
      {"d?c3d20", {VTK_QUADRATIC_HEXAHEDRON, 20}},
      {"(s|stri|us|m3d|r3d|cps|cpe|cax)3", {VTK_TRIANGLE, 3}},
      {"(s|m3d|cps|cpe|cax)6|stri65", {VTK_QUADRATIC_TRIANGLE, 6}},
      {"(s|m3d|r3d|cps|cpe|cax)4", {VTK_QUAD, 4}},
      {"(s|m3d|cps|cpe|cax)8", {VTK_QUADRATIC_QUAD, 8}},
      {"(s|m3d)9", {VTK_BIQUADRATIC_QUAD, 9}},
      {"(b|pipe)[23][13]|t[23]d2|u1|(spring|dashpot)[a2]|gapuni", {VTK_LINE, 2}},
      {"(b|pipe)[23]2|t[23]d3", {VTK_QUADRATIC_EDGE, 3, {0, 2, 1}}}};
  const std::string text(name.substr(0, longest_pattern_text));
  for (auto [pattern, type] : families)
    if (std::regex_match(text, std::regex('(' + pattern + ")([a-z]\\w*)?"))) {
      if (type.order.empty()) {
        type.order.resize(type.listed);
        std::iota(type.order.begin(), type.order.end(), 0);
      }
      return type;
    }
  return std::nullopt;
}

std::vector<int> directions_of(std::string_view name) {
  const auto begins_with =
      [text = std::string(name.substr(0, longest_pattern_text))](const char *pattern) {
        return std::regex_search(text, std::regex(pattern), std::regex_constants::match_continuous);
      };
  if (begins_with(R"((s|stri|r3d)\d|(b|pipe)3)"))
    return {1, 2, 3, 4, 5, 6};
  if (begins_with("(b|pipe)2|sax"))
    return {1, 2, 6};
  if (begins_with("cps|cpe|cax|t2d"))
    return {1, 2};
  // A spring or a point mass has those of the mesh that it sits on.
  return begins_with("c3d|sc|css|m3d|t3d") ? std::vector{1, 2, 3} : std::vector<int>{};
}

} // namespace kickbeam::io
