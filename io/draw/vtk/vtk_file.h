#pragma once

#include <kickbeam/io/vtk.h>

#include <iosfwd>
#include <string>
#include <utility>
#include <vector>

namespace kickbeam::io {

/// A line, with values at its points.
struct Curve {
  std::vector<double> x{};
  std::vector<double> y{};
  std::vector<NamedValues> scalars{};
  /// Each is written as the vector (0, value, 0).
  std::vector<NamedValues> deflections{};
  /// Field data: they belong to the curve as a whole.
  std::vector<NamedValues> notes{};
  std::vector<std::pair<std::string, std::string>> text_notes{};
  /// Whether the points are the ends of separate strokes, two by two.
  bool is_in_strokes = false;
  /// Empty if it lies in the x–y plane.
  std::vector<double> z{};
};

void write_curve_vtp(std::ostream &stream, const Curve &curve);

/// The components at each node in turn: a scalar, a vector, or a symmetric tensor.
struct MeshField {
  std::string name{};
  std::vector<double> values{};
  int components = 3;
};

/// In single precision.
void write_mesh_vtu(std::ostream &stream, const Geometry &geometry,
                    const std::vector<MeshField> &fields, const std::vector<NamedValues> &notes);

} // namespace kickbeam::io
