#pragma once

#include "decomposition.h"
#include "fit_directions.h"
#include "fitted_samples.h"

namespace kickbeam::rom {

/// The samples' weights in ∫ · dt and in ∫f · dt, for the kick f.
struct SampleWeights {
  Eigen::VectorXd time{};
  Eigen::VectorXd force{};
};

/// One way to integrate over the samples.
struct SampleSeries {
  /// Components of the fit.
  const Eigen::MatrixXd &velocity;
  SampleWeights weights;
  /// Of those components.
  Moments moments;
};

/// Fitted samples as a motion of a case: its laws are applied to the fitted motion of their ports.
class StructureFit : public FittedSamples {
public:
  /// The @p snapshots must outlive it.
  StructureFit(const Snapshots &snapshots, const Directions &directions);

  const ShapeSpace &space() const { return space_; }
  const Eigen::VectorXd &times() const { return times_; }
  const SampleWeights &weights() const { return weights_; }

  /// Whether the directions span every motion of the structure, as they may for small matrices.
  bool is_complete() const {
    return space_.model().description().matrices && size() == space_.model().size();
  }

  /// Takes the first @p count components to orthonormal coordinates of their span.
  Eigen::MatrixXd map(Eigen::Index count) const;

  /// With the velocity projected on 1, 2, ... of the @p modes, which are in those coordinates.
  ProjectedWorks works(Eigen::Index count, const Eigen::MatrixXd &modes,
                       const SampleSeries &series) const;

  /// Such @p modes in the coordinates of the space.
  Eigen::MatrixXd shapes(Eigen::Index count, const Eigen::MatrixXd &modes) const;

  std::vector<hybrid::PointMotion> port_history(std::size_t port) const;

  /// At the first sample, with the phase that the forcing must have had.
  hybrid::State first_state() const;

  /// The harmonic load that the motion needs, over that of the case; 1 without forcing.
  double load_ratio() const { return load_ratio_; }

private:
  void follow_tip_law(const Eigen::VectorXd &measured_force);
  void follow_law(std::size_t law);
  void find_forcing_phase();

  ShapeSpace space_;
  const Eigen::VectorXd &times_;
  SampleWeights weights_;
  Eigen::MatrixXd directions_;
  /// For each time, those of all laws.
  std::vector<std::vector<hybrid::AttachmentState>> states_;
  /// What the springs hold when they are released.
  double released_energy_ = 0.0;
  double first_angle_ = 0.0;
  double load_ratio_ = 1.0;
};

} // namespace kickbeam::rom
