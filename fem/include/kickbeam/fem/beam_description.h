#pragma once

#include <kickbeam/fem/mesh.h>
#include <kickbeam/hybrid/beam.h>

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace kickbeam::fem {

/// EI or ρA.
struct Property {
  /// A number, or an expression in the distance x from the clamp and the length L: "(1 - x/2)^3".
  std::variant<double, std::string> value = 1.0;
  /// Where the user wrote it, such as "case.toml:12". Messages begin with it unless it is empty.
  std::string place{};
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
};

/// The beam that is described, marked as uniform if both properties are the same number everywhere.
/// Throws InputError, naming the place, for a gap, an overlap, an unknown group, a faulty
/// expression, a length that contradicts the mesh, or a property that is not positive everywhere.
hybrid::Beam resolve(const BeamDescription &description);

} // namespace kickbeam::fem
