#pragma once

#include <kickbeam/hybrid/trajectory.h>

#include <Eigen/Core>

#include <vector>

namespace kickbeam::rom {

/// Sampled fields, from an experiment or any code. Positions and times ascend, evenly or not.
struct Snapshots {
  /// From x = 0; or for matrices, their points.
  Eigen::VectorXd positions{};
  Eigen::VectorXd times{};
  /// A row for each position and a column for each time.
  Eigen::MatrixXd displacement{};
  /// If it is empty, it is derived from the displacement.
  Eigen::MatrixXd velocity{};
  /// The tip force at each time. If it is empty, the kick is rebuilt from the tip's motion.
  Eigen::VectorXd force{};
};

/// The most positions, and positions × times, that snapshots may have.
inline constexpr Eigen::Index max_snapshot_positions = 10'000;
inline constexpr Eigen::Index max_snapshot_values = 100'000'000;

/// The defaults are those of Bhattacharyya and Cusumano (2025).
struct Sampling {
  /// Evenly spaced along a beam. Matrices are sampled at all their rows.
  int points = 100;
  /// Samples per Beam::time_scale(), which is 1 for the dimensionless beam; for matrices, per slow
  /// period.
  double rate = 1000.0;
};

/// The time that Sampling::rate refers to.
double sampling_unit(const hybrid::Model &model);

/// How many times a motion of this @p duration is sampled at. Throws InputError past the limits
/// above, so it may be asked before the motion is computed.
Eigen::Index count_samples(const hybrid::Model &model, double duration, const Sampling &sampling);

/// From time 0 at the given rate, and at the end. Throws InputError past the limits above.
Snapshots sample(const hybrid::Trajectory &trajectory, const Sampling &sampling = {});

/// The fields of a recorded motion at these @p positions and @p times.
Snapshots sample(const hybrid::Trajectory &trajectory, const Eigen::VectorXd &positions,
                 const Eigen::VectorXd &times);

/// The same samples, but for those at the positions with these @p indices.
Snapshots without_positions(const Snapshots &snapshots, const std::vector<Eigen::Index> &indices);

} // namespace kickbeam::rom
