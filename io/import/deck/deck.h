#pragma once

#include <kickbeam/io/geometry.h>

#include <set>

namespace kickbeam::io {

/// What a deck says of the rows of the matrices that were made from it.
struct DeckFacts {
  /// Ascending: all that it gives, and of those the ones that are points of the structure. The
  /// others only hold the rotation of a rigid body, or a bolt's preload.
  std::vector<int> nodes{};
  std::vector<int> points{};
  /// Those that the elements which can be drawn have.
  std::vector<int> meshed_nodes{};
  /// Those in which Abaqus lets the nodes of these elements move.
  std::set<int> directions{};
  bool is_axisymmetric = false;
  /// Whether a step makes CalculiX write its matrices.
  bool is_for_calculix = false;
};

/// Unlike read_geometry(), it takes a deck in which nothing can be drawn.
DeckFacts read_deck_facts(const std::filesystem::path &file);

} // namespace kickbeam::io
