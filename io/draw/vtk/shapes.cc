#include "draw/vtk/drawing_points.h"
#include "draw/vtk/vtk_file.h"

#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/output_folder.h>

#include <fmt/core.h>

namespace kickbeam::io {
namespace {

/// Appends the columns of @p values to the @p fields, each scaled to a tenth of the @p extent, and
/// returns the factors that restore them.
NamedValues add_scaled_shapes(const std::string &name, const Eigen::MatrixXd &values, double extent,
                              std::vector<NamedValues> &fields) {
  const std::size_t digits = values.cols() < 100 ? 2 : std::to_string(values.cols()).size();
  NamedValues scales{name + "_scale"};
  for (Eigen::Index j = 0; j < values.cols(); ++j) {
    const double peak = values.col(j).cwiseAbs().maxCoeff();
    const double scale = peak > 0.0 && extent > 0.0 ? peak / (extent / 10.0) : 1.0;
    scales.values.push_back(scale);
    fields.push_back(
        {fmt::format("{}_{:0{}}", name, j + 1, digits), to_values(values.col(j) / scale)});
  }
  return scales;
}

void write_shapes_vtu(std::ostream &stream, const Geometry &geometry,
                      const std::vector<Shapes> &shapes, std::vector<NamedValues> notes) {
  const auto places =
      Eigen::Matrix3Xd::Map(geometry.places[0].data(), 3, std::ssize(geometry.places));
  const double extent = (places.rowwise().maxCoeff() - places.rowwise().minCoeff()).maxCoeff();
  std::vector<NamedValues> fields;
  for (const Shapes &set : shapes)
    notes.push_back(add_scaled_shapes(
        set.name,
        geometry.displacements *
            set.basis->evaluate(drawing_points(set.basis->resolution()), 0, set.coordinates),
        extent, fields));
  std::vector<MeshField> vectors;
  vectors.reserve(fields.size());
  for (NamedValues &field : fields)
    vectors.push_back({field.name, std::move(field.values)});
  write_mesh_vtu(stream, geometry, vectors, notes);
}

} // namespace

void write_shapes_vtp(std::ostream &stream, const std::vector<Shapes> &shapes,
                      const std::vector<NamedValues> &notes) {
  hybrid::Resolution resolution = shapes.at(0).basis->resolution();
  for (const Shapes &set : shapes)
    resolution = hybrid::common_resolution(resolution, set.basis->resolution());
  const Eigen::VectorXd points = drawing_points(resolution);
  Curve curve{.x = to_values(points), .y = std::vector(points.size(), 0.0), .notes = notes};
  for (const Shapes &set : shapes)
    curve.notes.push_back(add_scaled_shapes(set.name,
                                            set.basis->evaluate(points, 0, set.coordinates),
                                            resolution.breaks.back(), curve.deflections));
  write_curve_vtp(stream, curve);
}

void write_shapes(OutputFolder &folder, const Geometry *geometry, const std::vector<Shapes> &shapes,
                  const std::vector<NamedValues> &notes) {
  folder.write(geometry != nullptr ? "modes.vtu" : "modes.vtp", [&](std::ostream &stream) {
    if (geometry != nullptr)
      write_shapes_vtu(stream, *geometry, shapes, notes);
    else
      write_shapes_vtp(stream, shapes, notes);
  });
}

} // namespace kickbeam::io
