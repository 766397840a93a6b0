#include <kickbeam/hybrid/field_sampler.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/rom/snapshots.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {

double sampling_unit(const hybrid::Model &model) {
  return model.description().matrices ? model.slow_period() : model.beam().time_scale();
}

Eigen::Index count_samples(const hybrid::Model &model, double duration, const Sampling &sampling) {
  if (sampling.points < 2 || sampling.points > max_snapshot_positions)
    throw InputError(fmt::format("snapshots need from 2 to {} points, not {}",
                                 max_snapshot_positions, sampling.points));
  if (!(sampling.rate > 0.0 && std::isfinite(sampling.rate)))
    throw InputError(
        fmt::format("the sampling rate must be a finite number above 0, not {}", sampling.rate));
  const std::optional<Matrices> &matrices = model.description().matrices;
  if (matrices && matrices->size() > max_snapshot_positions)
    throw InputError(
        fmt::format("snapshots have at most {} positions, but the matrices have {} rows",
                    max_snapshot_positions, matrices->size()));
  const double rate = sampling.rate / sampling_unit(model);
  // The end replaces a sample that is so close to it that rounding could make their times equal.
  const double steps = std::max(1.0, std::ceil(duration * rate - 0.25));
  if (const double values =
          (steps + 1) * static_cast<double>(matrices ? matrices->size() : sampling.points);
      values > max_snapshot_values)
    throw InputError(fmt::format("the snapshots would hold {:.3g} values of each field, and the "
                                 "limit is {:g}. Record less, or use fewer points or a lower rate",
                                 values, static_cast<double>(max_snapshot_values)));
  return static_cast<Eigen::Index>(steps) + 1;
}

Snapshots sample(const hybrid::Trajectory &trajectory, const Sampling &sampling) {
  const hybrid::Model &model = trajectory.model;
  Eigen::VectorXd times(count_samples(model, trajectory.duration(), sampling));
  const std::optional<Matrices> &matrices = model.description().matrices;
  const Eigen::VectorXd positions =
      matrices ? hybrid::all_points(*matrices)
               : Eigen::VectorXd::LinSpaced(sampling.points, 0.0, model.beam().length());
  const double rate = sampling.rate / sampling_unit(model);
  for (Eigen::Index i = 0; i < times.size(); ++i)
    times[i] = i + 1 < times.size() ? static_cast<double>(i) / rate : trajectory.duration();
  return sample(trajectory, positions, times);
}

Snapshots sample(const hybrid::Trajectory &trajectory, const Eigen::VectorXd &positions,
                 const Eigen::VectorXd &times) {
  const hybrid::FieldSampler fields(trajectory.model, positions);
  Snapshots snapshots{positions, times, Eigen::MatrixXd(positions.size(), times.size()),
                      Eigen::MatrixXd(positions.size(), times.size()),
                      Eigen::VectorXd(times.size())};
  for (Eigen::Index i = 0; i < times.size(); ++i) {
    const hybrid::Motion motion = trajectory.motion(times[i]);
    snapshots.displacement.col(i) = fields.displacement(motion);
    snapshots.velocity.col(i) = fields.velocity(motion);
    snapshots.force[i] = trajectory.segment_at(times[i]).tip_force;
  }
  if (!trajectory.model.description().oscillator)
    snapshots.force.resize(0);
  return snapshots;
}

Snapshots without_positions(const Snapshots &snapshots, const std::vector<Eigen::Index> &indices) {
  std::vector<Eigen::Index> kept;
  for (Eigen::Index i = 0; i < snapshots.positions.size(); ++i)
    if (std::ranges::find(indices, i) == indices.end())
      kept.push_back(i);
  return {snapshots.positions(kept), snapshots.times, snapshots.displacement(kept, Eigen::all),
          snapshots.velocity.size() > 0 ? Eigen::MatrixXd(snapshots.velocity(kept, Eigen::all))
                                        : Eigen::MatrixXd(),
          snapshots.force};
}

} // namespace kickbeam::rom
