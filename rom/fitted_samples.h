#pragma once

#include <kickbeam/rom/snapshots.h>

#include <Eigen/Core>

namespace kickbeam::rom {

/// One sampled field along directions that are orthonormal over the positions.
struct FittedField {
  /// A row for each direction, smoothest first, and a column for each time.
  Eigen::MatrixXd components{};
  /// The standard deviation of a sample, from what the directions leave unexplained.
  double noise = 0.0;
};

/// Throws InputError for snapshots that are malformed, or do not cover a beam of this @p length;
/// 0 stands for matrices.
const Snapshots &checked(const Snapshots &snapshots, double length);

/// A least-squares fit of snapshots in a space of admissible fields, whose strain the dissipated
/// work needs. Interpolation would diverge, and strain magnifies noise, so the space grows only
/// while the positions determine it and the data hold more than noise.
class FittedSamples {
public:
  /// The @p directions are orthonormal over the positions, and the smoothest come first.
  FittedSamples(const Snapshots &snapshots, const Eigen::MatrixXd &directions);

  const FittedField &displacement() const { return displacement_; }
  const FittedField &velocity() const { return velocity_; }
  Eigen::Index size() const { return displacement_.components.rows(); }

  /// Whether the velocity is the displacement's time_derivative().
  bool has_derived_velocity() const { return has_derived_velocity_; }

  /// The motion, at each time, of a point that moves by this @p row for each component.
  std::vector<hybrid::PointMotion> history_of(const Eigen::VectorXd &row) const;

private:
  FittedField displacement_;
  FittedField velocity_;
  bool has_derived_velocity_;
};

} // namespace kickbeam::rom
