#include "draw/vtk/drawing_points.h"

#include <algorithm>
#include <cmath>

namespace kickbeam::io {

Eigen::VectorXd drawing_points(const hybrid::Resolution &resolution,
                               const std::vector<double> &steps) {
  constexpr double least_intervals = 200.0;
  // Beyond this many, the pieces themselves are fine enough.
  constexpr int ample_intervals = 4000;
  const std::vector<double> &breaks = resolution.breaks;
  const double length = breaks.back();
  if (is_numbered(resolution))
    return Eigen::VectorXi::LinSpaced(std::lround(length), 1, static_cast<int>(length))
        .cast<double>();
  const int pieces = static_cast<int>(breaks.size()) - 1;
  const int least_per_piece = std::clamp(ample_intervals / pieces, 1, resolution.degree);

  std::vector<double> points{length};
  for (int piece = 0; piece < pieces; ++piece) {
    const double share = (breaks[piece + 1] - breaks[piece]) / length;
    const int count =
        std::max(least_per_piece, static_cast<int>(std::ceil(least_intervals * share)));
    for (int i = 0; i < count; ++i)
      points.push_back(std::lerp(breaks[piece], breaks[piece + 1], static_cast<double>(i) / count));
  }
  const double margin = 1e-9 * length;
  std::erase_if(points, [&](double x) {
    const auto step = std::lower_bound(steps.begin(), steps.end(), x - margin);
    return step != steps.end() && *step <= x + margin;
  });
  for (const double step : steps)
    points.insert(points.end(), {std::max(0.0, step - margin), std::min(length, step + margin)});
  std::sort(points.begin(), points.end());
  return Eigen::VectorXd::Map(points.data(), std::ssize(points));
}

} // namespace kickbeam::io
