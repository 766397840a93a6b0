#include "time_derivative.h"

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {

Stencil::Stencil(const Eigen::VectorXd &times, Eigen::Index index, Eigen::Index reach) {
  reach = std::clamp<Eigen::Index>(std::min(index, times.size() - 1 - index), 1, reach);
  first = std::clamp<Eigen::Index>(index - reach, 0, times.size() - 3);
  const Eigen::VectorXd offsets = times.segment(first, 2 * reach + 1).array() - times[index];
  // The derivatives of Lagrange's polynomials, which add up to zero.
  const Eigen::Index own = index - first;
  weights.setZero(offsets.size());
  for (Eigen::Index j = 0; j < offsets.size(); ++j) {
    if (j == own)
      continue;
    weights[j] = 1.0 / offsets[j];
    for (Eigen::Index k = 0; k < offsets.size(); ++k)
      if (k != j && k != own)
        weights[j] *= offsets[k] / (offsets[k] - offsets[j]);
  }
  weights[own] = -weights.sum();
}

TimeDerivative time_derivative(const Eigen::MatrixXd &field, const Eigen::VectorXd &times,
                               Eigen::Index reach) {
  TimeDerivative derivative{Eigen::MatrixXd(field.rows(), field.cols())};
  double squares = 0.0;
  for (Eigen::Index i = 0; i < times.size(); ++i) {
    const Stencil stencil(times, i, reach);
    derivative.values.col(i) = stencil.slope_of(field);
    squares += stencil.weights.squaredNorm();
  }
  derivative.noise_gain = std::sqrt(squares / static_cast<double>(times.size()));
  return derivative;
}

} // namespace kickbeam::rom
