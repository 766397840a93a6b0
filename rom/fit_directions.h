#pragma once

#include "shape_space.h"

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
struct SmoothFunctions {
  SmoothFunctions(const Eigen::VectorXd &positions, const hybrid::Beam &beam);

  std::vector<CurvatureTerm> terms;
  /// The terms' functions at the positions, made orthonormal in turn.
  Eigen::MatrixXd values;
};

/// The fields by which samples are fitted, smoothest first.
struct Directions {
  ShapeSpace space;
  /// In the coordinates of that space, and at the positions, where they are orthonormal.
  Eigen::MatrixXd coordinates;
  Eigen::MatrixXd values;
};

/// The SmoothFunctions, which need no model of the beam.
Directions smooth_directions(const Eigen::VectorXd &positions, const hybrid::Oscillator &oscillator,
                             const hybrid::Beam &beam);

/// The motions of a model that values at the @p positions determine: first the static deflections
/// under its ports, which have the kinks that its attachments make, and then its modes.
Directions model_directions(const Eigen::VectorXd &positions, const ShapeSpace &space);

} // namespace kickbeam::rom
