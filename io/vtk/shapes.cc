#include "vtk/drawing_points.h"
#include "vtk/vtk_file.h"

#include <kickbeam/hybrid/resolution.h>

#include <fmt/core.h>

namespace kickbeam::io {

void write_shapes_vtp(std::ostream &stream, const std::vector<Shapes> &shapes,
                      const std::vector<NamedValues> &notes) {
  hybrid::Resolution resolution = shapes.at(0).basis->resolution();
  for (const Shapes &set : shapes)
    resolution = hybrid::common_resolution(resolution, set.basis->resolution());
  const Eigen::VectorXd points = drawing_points(resolution);
  const double drawn_peak = resolution.breaks.back() / 10.0;

  Curve curve{.x = to_values(points), .y = std::vector(points.size(), 0.0), .notes = notes};
  for (const Shapes &set : shapes) {
    const Eigen::MatrixXd values = set.basis->evaluate(points, 0, set.coordinates);
    const std::size_t digits = values.cols() < 100 ? 2 : std::to_string(values.cols()).size();
    NamedValues scales{set.name + "_scale"};
    for (Eigen::Index j = 0; j < values.cols(); ++j) {
      const double peak = values.col(j).cwiseAbs().maxCoeff();
      const double scale = peak > 0.0 ? peak / drawn_peak : 1.0;
      scales.values.push_back(scale);
      curve.deflections.push_back(
          {fmt::format("{}_{:0{}}", set.name, j + 1, digits), to_values(values.col(j) / scale)});
    }
    curve.notes.push_back(std::move(scales));
  }
  write_curve_vtp(stream, curve);
}

} // namespace kickbeam::io
