#include "sampled_closure.h"

#include "decomposition.h"

#include <kickbeam/general/errors.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

/// Of the fit's components.
Moments sampled_moments(const SpatialFit &fit, const SampleWeights &weights) {
  MomentSum sum(fit.size());
  for (Eigen::Index i = 0; i < weights.time.size(); ++i)
    if (weights.time[i] > 0.0)
      sum.add(fit.displacement().components.col(i), fit.velocity().components.col(i),
              weights.time[i], weights.force[i]);
  return sum.total();
}

/// The rules with every second sample from @p first on interpolated from its neighbours.
SampleWeights without_every_second(SampleWeights weights, const Eigen::VectorXd &times,
                                   Eigen::Index first) {
  for (Eigen::Index i = first; i + 1 < times.size(); i += 2) {
    const double share = (times[i] - times[i - 1]) / (times[i + 1] - times[i - 1]);
    for (Eigen::VectorXd *rule : {&weights.time, &weights.force}) {
      (*rule)[i - 1] += (1 - share) * (*rule)[i];
      (*rule)[i + 1] += share * (*rule)[i];
      (*rule)[i] = 0.0;
    }
  }
  return weights;
}

Moments in_space(const Moments &of_components, const FittedSpace &fitted) {
  Eigen::MatrixXd map =
      Eigen::MatrixXd::Zero(fitted.map.rows(), of_components.forced_velocity.size());
  map.leftCols(fitted.map.cols()) = fitted.map;
  return of_components.mapped(map);
}

/// For each leading mode that stands clear of the noise in both fields, the larger ratio of noise
/// to signal.
std::vector<double> noise_ratios(const Decomposition &decomposition, const SpatialFit &fit,
                                 const FittedSpace &fitted, const Eigen::VectorXd &time_weights) {
  // The singular values of N samples of unit noise in k coordinates reach 1 + √(k/N). The factor 3
  // is for rounding, which is coarser where the values are larger.
  const double samples = std::pow(time_weights.sum() / time_weights.norm(), 2);
  const double margin = 3 * (1 + std::sqrt(static_cast<double>(fit.size()) / samples));
  std::vector<double> ratios;
  for (Eigen::Index j = 0; j < decomposition.modes.cols(); ++j) {
    const double gain = (fitted.map.transpose() * decomposition.modes.col(j)).norm();
    const double ratio = gain * std::max(fit.displacement().noise / decomposition.displacements[j],
                                         fit.velocity().noise / decomposition.velocities[j]);
    if (!(margin * ratio < 1.0))
      break;
    ratios.push_back(ratio);
  }
  return ratios;
}

/// The work of the shapes that the noise hides. While the errors fall as P⁻⁵ or faster, it is less
/// than that of the last two or three shapes. If those stand far above the noise, the motion has
/// no more shapes like them.
double hidden_share(const Closure &closure, double last_noise_ratio) {
  const int last_few = std::max(2, closure.rank() / 5);
  double share = closure.rank() > last_few ? 0.0 : 1.0;
  for (int row = std::max(0, closure.rank() - 1 - last_few); row < closure.rank(); ++row)
    share = std::max(share, closure.errors[row].work_error());
  return share * std::min(1.0, 300 * last_noise_ratio);
}

/// W_d with the first 0, 1, ... @p rank shapes, or with all of them if there are fewer.
std::vector<double> partial_losses(const Moments &components, const FittedSpace &fitted,
                                   Eigen::Index rank, const hybrid::Oscillator &oscillator) {
  const Moments moments = in_space(components, fitted);
  const Decomposition decomposition(moments);
  std::vector<double> losses{0.0};
  for (Eigen::Index count = 1; count <= rank; ++count)
    losses.push_back(energy_closure(fitted.space, moments, decomposition,
                                    std::min(count, decomposition.modes.cols()), oscillator)
                         .dissipated);
  return losses;
}

/// Waves too short for the positions are no white noise. They fold into a few shapes with wild
/// curvature, which change with the fit's degree. So the shapes end where that changes W_d by more
/// than the two shapes before have added to it.
Eigen::Index rank_free_of_aliases(const SpatialFit &fit, const Moments &components,
                                  Eigen::Index rank, const hybrid::Oscillator &oscillator) {
  if (rank < 4 || fit.size() < rank + 2)
    return rank;
  const std::vector<double> losses =
      partial_losses(components, fit.leading(fit.size()), rank, oscillator);
  const std::vector<double> smoother =
      partial_losses(components, fit.leading(fit.size() - 2), rank, oscillator);
  for (Eigen::Index count = 4; count <= rank; ++count) {
    const double added = std::abs(losses[count - 1] - losses[count - 2]) +
                         std::abs(losses[count - 2] - losses[count - 3]);
    const double doubt = std::abs(losses[count] - smoother[count]);
    if (doubt > added && doubt > std::abs(losses[count] - losses[count - 1]) / 4)
      return count - 1;
  }
  return rank;
}

void widen_uncertainty(Closure &closure, const Closure &repeated) {
  for (ClosureErrors &row : closure.errors) {
    const double other =
        row.dimension <= repeated.rank() ? repeated.errors[row.dimension - 1].work_error() : 0.0;
    row.uncertainty = std::max(row.uncertainty, std::abs(other - row.work_error()));
  }
}

} // namespace

Closure sampled_closure(const SpatialFit &fit, const Eigen::VectorXd &times,
                        const SampleWeights &weights, const hybrid::Oscillator &oscillator) {
  const FittedSpace fitted = fit.leading(fit.size());
  const Moments components = sampled_moments(fit, weights);
  const Moments moments = in_space(components, fitted);
  const Decomposition decomposition(moments);
  const std::vector<double> ratios = noise_ratios(decomposition, fit, fitted, weights.time);
  const Eigen::Index rank = rank_free_of_aliases(fit, components, std::ssize(ratios), oscillator);
  if (rank == 0)
    throw InputError("no shape stands above the noise in both the displacement and the velocity. "
                     "The fields must be smooth along the beam and vanish at the clamp, x = 0");
  Closure closure = energy_closure(fitted.space, moments, decomposition, rank, oscillator);

  const auto repeat = [&](const Moments &of_components, const FittedSpace &within) {
    const Moments varied = in_space(of_components, within);
    if (varied.displacement_factor.isZero(0.0))
      return widen_uncertainty(closure, {});
    const Decomposition modes(varied);
    widen_uncertainty(closure, energy_closure(within.space, varied, modes,
                                              std::min(rank, modes.modes.cols()), oscillator));
  };
  for (const Eigen::Index first : {1, 2})
    repeat(sampled_moments(fit, without_every_second(weights, times, first)), fitted);
  repeat(components, fit.leading(std::max<Eigen::Index>(1, fit.size() - 2)));

  // Unless it is the noise that ends the shapes, the positions or the snapshots have run out.
  const bool has_run_out = rank < std::ssize(ratios) || 2 * rank > times.size();
  const double hidden = hidden_share(closure, has_run_out ? 1.0 : ratios.back());
  for (ClosureErrors &row : closure.errors)
    row.uncertainty += hidden;
  return closure;
}

} // namespace kickbeam::rom
