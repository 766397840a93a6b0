#include "time_rule.h"

#include <kickbeam/hybrid/layout.h>

#include <cmath>

namespace kickbeam::rom {

Quadrature time_rule(const hybrid::Trajectory &trajectory, const hybrid::Segment &segment) {
  const std::vector<double> breaks = segment.breaks();
  // The corners of a record must stay among them.
  const double most = (trajectory.model.layout().has_waveforms() ? 4096 : 64) +
                      256 * segment.duration / trajectory.model.slow_period();
  const auto stride = static_cast<std::size_t>(std::ceil(breaks.size() / most));
  std::vector<double> kept;
  for (std::size_t i = 0; i + 1 < breaks.size(); i += stride)
    kept.push_back(breaks[i]);
  kept.push_back(segment.duration);
  return gauss_rule(kept, 8);
}

Eigen::VectorXd trapezoid_weights(const Eigen::VectorXd &points) {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(points.size());
  for (Eigen::Index i = 0; i + 1 < points.size(); ++i) {
    weights[i] += (points[i + 1] - points[i]) / 2;
    weights[i + 1] += (points[i + 1] - points[i]) / 2;
  }
  return weights;
}

} // namespace kickbeam::rom
