#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace kickbeam::io {

struct ElementType {
  std::uint8_t vtk_type = 0;
  /// How many nodes the deck lists, and the place there of each node of the VTK cell.
  std::size_t listed = 0;
  std::vector<std::size_t> order{};
};

/// By its @p name in lower case, as in "c3d20r". None for one that cannot be drawn.
std::optional<ElementType> element_type(std::string_view name);

/// Those in which Abaqus lets the nodes of an element of this @p name move.
std::vector<int> directions_of(std::string_view name);

} // namespace kickbeam::io
