#pragma once

#include "import/deck/number_sets.h"

#include <kickbeam/io/geometry.h>

#include <map>
#include <unordered_map>

namespace kickbeam::io {

/// Nodes and elements that share one numbering: a whole deck, or one of Abaqus's parts.
struct Part {
  using Place = std::array<double, 3>;

  struct Element {
    int number = 0;
    /// Which of the deck's *ELEMENT gave it, and which *SOLID SECTION it has. Both count from 0.
    std::size_t type = 0;
    std::optional<std::size_t> section{};
  };

  void translate(const Place &shift);

  /// About the axis from one point to the other, by the right-hand rule.
  void rotate(const Place &from, const Place &to, double degrees);

  /// Its nodes are numbered on from the highest here, and its elements get their sections. Throws
  /// InputError if an element of the @p other has a node that is not given.
  void append(const Part &other);

  std::unordered_map<int, Place> places{};
  /// Its connectivity has the numbers of nodes, and it has neither nodes nor places.
  Geometry cells{};
  /// One for each cell.
  std::vector<Element> elements{};
  NumberSets node_sets{};
  NumberSets element_sets{};
  /// The set of each *SOLID SECTION here, with its Element::section.
  std::vector<std::pair<std::string, std::size_t>> sections{};
  /// Where nodes were first used, if that was before they were given.
  std::map<int, std::string> early_uses{};
  int highest_node = 0;
};

} // namespace kickbeam::io
