#pragma once

#include "geometry.h"

#include <kickbeam/general/errors.h>

#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kickbeam::io::gmsh {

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
  /// What messages call the file.
  std::string source{};
  std::map<long, Point> nodes{};
  std::vector<Element> points{};
  std::vector<Element> lines{};
  /// The points of the geometry, which format 4.1 lists even if their curves were not saved.
  std::vector<Point> vertices{};
  /// By the dimension and number of the physical group.
  std::map<std::pair<long, long>, std::string> group_names{};

  /// Empty if it has none.
  std::string group_name(long dimension, long group) const {
    const auto found = group_names.find({dimension, group});
    return found == group_names.end() ? std::string() : found->second;
  }

  std::string describe_node(long node) const {
    return fmt::format("node {} at {}", node, describe_point(nodes.at(node)));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}.", source, cause));
  }
};

/// Every node that an element names exists, and its coordinates are finite. Throws InputError, in
/// which the file is called @p name.
Content parse_content(std::string_view bytes, std::string_view name);

} // namespace kickbeam::io::gmsh
