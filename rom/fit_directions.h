#pragma once

#include <kickbeam/rom/trial_space.h>

#include <Eigen/Core>

#include <vector>

namespace kickbeam::rom {

struct Stretch {
  double from = 0.0;
  double to = 0.0;
};

/// The stretches of the beam that have no position, and are long beside the mean spacing.
std::vector<Stretch> unsampled_stretches(const Eigen::VectorXd &positions, double length);

/// The admissible functions that values at some positions determine, smoothest first.
struct FitDirections {
  FitDirections(const Eigen::VectorXd &positions, const hybrid::Beam &beam);

  std::vector<CurvatureTerm> terms;
  /// The terms' functions at the positions, made orthonormal in turn.
  Eigen::MatrixXd values;
};

} // namespace kickbeam::rom
