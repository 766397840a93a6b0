#include "mode_basis.h"

#include <kickbeam/general/errors.h>

#include <cmath>
#include <utility>

namespace kickbeam::modal {

ModeBasis::ModeBasis(std::vector<Mode> modes, double length, double amplitude)
    : modes_(std::move(modes)), length_(length), amplitude_(amplitude) {}

Eigen::MatrixXd ModeBasis::evaluate(const Eigen::VectorXd &points, int derivative,
                                    const Eigen::MatrixXd &coordinates) const {
  if (derivative < 0 || derivative > 3 || coordinates.rows() != size())
    throw InputError("a field needs one coordinate per mode, and a derivative of order 0 to 3");
  const double scale = amplitude_ / std::pow(length_, derivative);
  Eigen::MatrixXd shapes(points.size(), size());
  for (Eigen::Index mode = 0; mode < size(); ++mode)
    for (Eigen::Index point = 0; point < points.size(); ++point)
      shapes(point, mode) = scale * modes_[mode](points[point] / length_, derivative);
  return shapes * coordinates;
}

hybrid::Resolution ModeBasis::resolution() const {
  return wave_resolution(modes_.back().wavenumber().value(), {0.0, 1.0}, length_);
}

hybrid::Resolution wave_resolution(double wavenumber, const std::vector<double> &ends,
                                   double length) {
  // Over 8 radians, the Chebyshev coefficients of a wave past degree 24 are below 1e-17.
  constexpr double radians_per_panel = 8.0;
  hybrid::Resolution resolution{.breaks = {0.0}, .degree = 24};
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const int panels =
        static_cast<int>(std::ceil((ends[i] - ends[i - 1]) * wavenumber / radians_per_panel));
    for (int panel = 1; panel <= panels; ++panel)
      resolution.breaks.push_back(
          length * std::lerp(ends[i - 1], ends[i], static_cast<double>(panel) / panels));
  }
  return resolution;
}

} // namespace kickbeam::modal
