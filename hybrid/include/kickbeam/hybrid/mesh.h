#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace kickbeam::fem {

/// A set of elements that a section can refer to by name or by number.
struct PhysicalGroup {
  int number = 0;
  /// Empty if it has none.
  std::string name{};
  std::vector<std::size_t> elements{};

  bool operator==(const PhysicalGroup &) const = default;
};

/// A straight chain of elements. Element i lies between nodes i and i + 1.
struct Mesh {
  /// Distances from the clamp, strictly ascending from 0 to the beam's length.
  std::vector<double> nodes{};
  /// An element may be in any number of them.
  std::vector<PhysicalGroup> groups{};
  /// What messages call it: usually the file's name.
  std::string source{};
  /// Which end of the source is clamped, and why: "node 1 at (0, 0, 0), named 'clamp'".
  std::string clamp{};
  /// Whether the source did not say which end that is.
  bool is_clamp_guessed = false;
  /// What the source holds that was not used, though its author may have meant it to be.
  std::vector<std::string> warnings{};

  bool operator==(const Mesh &) const = default;
};

} // namespace kickbeam::fem
