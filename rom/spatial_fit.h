#pragma once

#include "fit_directions.h"

#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/rom/snapshots.h>

#include <Eigen/Core>

#include <vector>

namespace kickbeam::rom {

/// One sampled field along directions that are orthonormal over the positions.
struct FittedField {
  /// A row for each direction, smoothest first, and a column for each time.
  Eigen::MatrixXd components{};
  /// The standard deviation of a sample, from what the directions leave unexplained.
  double noise = 0.0;
};

/// The span of the first few directions of a fit.
struct FittedSpace {
  TrialSpace space;
  /// Takes that many components to coordinates in the space.
  Eigen::MatrixXd map{};
};

/// Throws InputError for snapshots that are malformed or do not cover the @p beam.
const Snapshots &checked(const Snapshots &snapshots, const hybrid::Beam &beam);

/// A least-squares fit of snapshots by admissible piecewise polynomials, whose curvature the
/// dissipated work needs. Interpolation would diverge, and curvature magnifies noise, so the degree
/// rises only while the positions determine it and the data hold more than noise.
class SpatialFit {
public:
  /// The @p snapshots are checked().
  SpatialFit(const Snapshots &snapshots, const hybrid::Beam &beam);

  const FittedField &displacement() const { return displacement_; }
  const FittedField &velocity() const { return velocity_; }
  Eigen::Index size() const { return directions_.values.cols(); }

  FittedSpace leading(Eigen::Index count) const;

  /// At each time.
  std::vector<hybrid::Tip> tips() const;

private:
  void drop_noise_directions();

  hybrid::Beam beam_;
  Eigen::VectorXd positions_;
  FitDirections directions_;
  FittedField displacement_;
  FittedField velocity_;
};

} // namespace kickbeam::rom
