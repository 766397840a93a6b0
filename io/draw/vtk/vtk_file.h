#pragma once

#include <kickbeam/io/vtk.h>

#include <iosfwd>
#include <string>
#include <utility>
#include <vector>

namespace kickbeam::io {

/// A line in the x–y plane, with values at its points.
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
};

void write_curve_vtp(std::ostream &stream, const Curve &curve);

/// In single precision. The @p vectors have x, y and z of each node in turn.
void write_mesh_vtu(std::ostream &stream, const Geometry &geometry,
                    const std::vector<NamedValues> &vectors, const std::vector<NamedValues> &notes);

} // namespace kickbeam::io
