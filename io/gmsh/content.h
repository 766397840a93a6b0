#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kickbeam::io::gmsh {

using Point = std::array<double, 3>;

/// A point or line element, as the file lists it.
struct Element {
  long tag = 0;
  /// A line's two ends come first, then the nodes inside it.
  std::vector<long> nodes{};
  /// The numbers of its physical groups.
  std::vector<long> groups{};
};

/// What a mesh file says, whatever its format, before it is known to be a beam.
struct Content {
  std::map<long, Point> nodes{};
  std::vector<Element> points{};
  std::vector<Element> lines{};
  /// By the dimension and number of the physical group.
  std::map<std::pair<long, long>, std::string> group_names{};
};

/// Every node that an element names exists, and its coordinates are finite. Throws InputError, in
/// which the file is called @p name.
Content parse_content(std::string_view bytes, std::string_view name);

} // namespace kickbeam::io::gmsh
