#include "sampled_closure.h"

#include "time_derivative.h"

#include <kickbeam/general/errors.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

SampleSeries series_of(const StructureFit &fit, const Eigen::MatrixXd &velocity,
                       const SampleWeights &weights) {
  MomentSum sum(fit.size());
  for (Eigen::Index i = 0; i < weights.time.size(); ++i)
    if (weights.time[i] > 0.0)
      sum.add(fit.displacement().components.col(i), velocity.col(i), weights.time[i],
              weights.force[i]);
  return {velocity, weights, sum.total()};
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

/// For each leading mode that stands clear of the noise in both fields, the larger ratio of noise
/// to signal.
std::vector<double> noise_ratios(const Decomposition &decomposition, const StructureFit &fit,
                                 const Eigen::MatrixXd &map, const Eigen::VectorXd &time_weights) {
  // The singular values of N samples of unit noise in k coordinates reach 1 + √(k/N). The factor 3
  // is for rounding, which is coarser where the values are larger.
  const double samples = std::pow(time_weights.sum() / time_weights.norm(), 2);
  const double margin = 3 * (1 + std::sqrt(static_cast<double>(fit.size()) / samples));
  std::vector<double> ratios;
  for (Eigen::Index j = 0; j < decomposition.modes.cols(); ++j) {
    const double gain = (map.transpose() * decomposition.modes.col(j)).norm();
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

/// The analysis within the first @p count directions, with at most so many shapes.
struct Analysis {
  Analysis(const StructureFit &fit, const SampleSeries &series, Eigen::Index count,
           Eigen::Index rank) {
    const Moments moments = series.moments.leading(fit.map(count));
    if (moments.displacement_factor.isZero(0.0))
      return;
    const Decomposition decomposition(moments);
    rank = std::min(rank, decomposition.modes.cols());
    modes = decomposition.modes.leftCols(rank);
    works = fit.works(count, modes, series);
    closure = tabulate_closure(decomposition.displacements.head(rank), works.input, works.loss);
  }

  /// W_d with so many shapes, or with all of them if there are fewer.
  double loss(Eigen::Index shapes) const {
    return works.loss.size() == 0 ? 0.0 : works.loss[std::min(shapes, works.loss.size()) - 1];
  }

  Eigen::MatrixXd modes;
  ProjectedWorks works;
  Closure closure;
};

/// Waves too short for the positions are no white noise. They fold into a few shapes with wild
/// curvature, which change with the fit's degree. So the shapes end where that changes W_d by more
/// than the two shapes before have added to it.
Eigen::Index rank_free_of_aliases(const StructureFit &fit, const SampleSeries &series,
                                  Eigen::Index rank) {
  if (rank < 4 || fit.size() < rank + 2)
    return rank;
  const Analysis whole(fit, series, fit.size(), rank);
  const Analysis smoother(fit, series, fit.size() - 2, rank);
  const auto step = [&whole](Eigen::Index count) {
    return std::abs(whole.loss(count) - whole.loss(count - 1));
  };
  for (Eigen::Index count = 4; count <= rank; ++count) {
    const double doubt = std::abs(whole.loss(count) - smoother.loss(count));
    if (doubt > step(count - 1) + step(count - 2) && doubt > step(count) / 4)
      return count - 1;
  }
  return rank;
}

double change_in(const ClosureErrors &row, const Closure &repeated) {
  const double other =
      row.dimension <= repeated.rank() ? repeated.errors[row.dimension - 1].work_error() : 0.0;
  return std::abs(other - row.work_error());
}

void widen_uncertainty(Closure &closure, const Closure &repeated) {
  for (ClosureErrors &row : closure.errors)
    row.uncertainty = std::max(row.uncertainty, change_in(row, repeated));
}

} // namespace

ClosureAndModes sampled_closure(const StructureFit &fit) {
  const Eigen::VectorXd &times = fit.times();
  const SampleWeights &weights = fit.weights();
  const Eigen::MatrixXd &velocity = fit.velocity().components;
  const SampleSeries series = series_of(fit, velocity, weights);
  const Eigen::MatrixXd map = fit.map(fit.size());
  const std::vector<double> ratios =
      noise_ratios(Decomposition(series.moments.leading(map)), fit, map, weights.time);
  const Eigen::Index rank = rank_free_of_aliases(fit, series, std::ssize(ratios));
  if (rank == 0)
    throw InputError("no shape stands above the noise in both the displacement and the velocity. "
                     "The fields must be smooth along the structure, and vanish where it is held");
  Analysis analysis(fit, series, fit.size(), rank);
  Closure &closure = analysis.closure;

  const auto repeat = [&](const SampleSeries &varied, Eigen::Index count) {
    return Analysis(fit, varied, count, rank).closure;
  };
  for (const Eigen::Index first : {1, 2})
    widen_uncertainty(
        closure,
        repeat(series_of(fit, velocity, without_every_second(weights, times, first)), fit.size()));
  if (!fit.is_complete())
    widen_uncertainty(closure, repeat(series, std::max<Eigen::Index>(1, fit.size() - 2)));
  // The rule of order 6 errs by less than twice its difference from that of order 4, for any wave
  // with three samples per period or more.
  Closure rougher = closure;
  if (fit.has_derived_velocity()) {
    const TimeDerivative derivative =
        time_derivative(fit.displacement().components, times, Stencil::usual_reach - 1);
    rougher = repeat(series_of(fit, derivative.values, weights), fit.size());
  }

  // Unless it is the noise that ends the shapes, the positions or the snapshots have run out.
  const bool has_run_out = rank < std::ssize(ratios) || 2 * rank > times.size();
  const double hidden = fit.is_complete() && rank == fit.size()
                            ? 0.0
                            : hidden_share(closure, has_run_out ? 1.0 : ratios.back());
  for (ClosureErrors &row : closure.errors)
    row.uncertainty += hidden + 2 * change_in(row, rougher);
  const ShapeSpace &space = fit.space();
  const Eigen::MatrixXd shapes =
      space.shapes_of(space.root() * fit.shapes(fit.size(), analysis.modes));
  space.store_shapes(closure, shapes);
  return {std::move(closure), shapes};
}

} // namespace kickbeam::rom
