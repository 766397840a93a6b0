#pragma once

#include <kickbeam/io/geometry.h>

#include <map>
#include <unordered_map>

namespace kickbeam::io {

/// Nodes and elements that share one numbering: a whole deck, or one of Abaqus's parts.
struct Part {
  using Place = std::array<double, 3>;

  void translate(const Place &shift);

  /// About the axis from one point to the other, by the right-hand rule.
  void rotate(const Place &from, const Place &to, double degrees);

  /// Its nodes are numbered on from the highest here. Throws InputError if an element of the
  /// @p other has a node that is not given.
  void append(const Part &other);

  std::unordered_map<int, Place> places{};
  /// Its connectivity has the numbers of nodes, and it has neither nodes nor places.
  Geometry cells{};
  /// Where nodes were first used, if that was before they were given.
  std::map<int, std::string> early_uses{};
  int highest_node = 0;
};

} // namespace kickbeam::io
