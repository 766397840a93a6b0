#pragma once

// Plain data that every solver reads. It has the namespace of the solver that takes all of it.

#include <kickbeam/hybrid/mesh.h>

#include <array>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace kickbeam {

/// What holds an end of a beam: w = w' = 0, w = 0, w' = 0, or nothing.
enum class End { clamped, pinned, sliding, free };

/// At x = 0 and at x = L.
using Ends = std::array<End, 2>;

inline constexpr Ends cantilever_ends{End::clamped, End::free};

inline constexpr std::array<const char *, 4> end_names{"clamped", "pinned", "sliding", "free"};

constexpr const char *name(End end) {
  return end_names.at(static_cast<std::size_t>(end));
}

constexpr bool holds_deflection(End end) {
  return end == End::clamped || end == End::pinned;
}

constexpr bool holds_slope(End end) {
  return end == End::clamped || end == End::sliding;
}

} // namespace kickbeam

namespace kickbeam::fem {

/// EI or ρA.
struct Property {
  /// A number, or an expression in the distance x from the clamp and the length L: "(1 - x/2)^3".
  std::variant<double, std::string> value = 1.0;
  /// Where the user wrote it, such as "case.toml:12". Messages begin with it unless it is empty.
  std::string place{};

  bool operator==(const Property &) const = default;
};

/// A part of the beam with properties of its own: an interval, or a physical group of the mesh.
struct Section {
  /// The clamp and the tip, if only one of the two is given.
  std::optional<double> from{};
  std::optional<double> to{};
  /// The group's name, or its number in decimal digits.
  std::optional<std::string> group{};
  /// What is not given is the beam's.
  std::optional<Property> bending_stiffness{};
  std::optional<Property> mass_per_length{};
  std::string place{};

  bool operator==(const Section &) const = default;
};

/// A beam as its user describes it. The defaults are the dimensionless beam.
struct BeamDescription {
  /// The default is the mesh's length, or else 1.
  std::optional<double> length{};
  Property bending_stiffness{};
  Property mass_per_length{};
  /// They may leave out either end of the beam, but may neither overlap nor leave gaps between
  /// them.
  std::vector<Section> sections{};
  std::optional<Mesh> mesh{};
  /// Where the length was written.
  std::string place{};
  Ends ends = cantilever_ends;
  /// With 2, it bends in two planes alike.
  int planes = 1;

  bool operator==(const BeamDescription &) const = default;
};

} // namespace kickbeam::fem
