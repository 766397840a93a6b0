#pragma once

#include "fitted_samples.h"

#include <kickbeam/hybrid/model.h>

namespace kickbeam::rom {

/// The motions of a model that values at some positions determine: first the static deflections
/// under its ports, which have the kinks that its attachments make, and then its modes.
struct ModelDirections {
  ModelDirections(const Eigen::VectorXd &positions, const hybrid::Model &model);

  /// In the model's coordinates, and at the positions, where they are orthonormal.
  Eigen::MatrixXd coordinates;
  Eigen::MatrixXd values;
};

/// The fit for any case but the paper's oscillator alone, by the shapes of its full model. The laws
/// are applied to the fitted motion of their ports.
class StructureFit final : public FittedSamples {
public:
  /// Both arguments must outlive it.
  StructureFit(const Snapshots &snapshots, const hybrid::Model &model);

  bool is_complete() const override {
    return model_.description().matrices && size() == model_.size();
  }
  Eigen::MatrixXd map(Eigen::Index count) const override;
  ProjectedWorks works(Eigen::Index count, const Eigen::MatrixXd &modes,
                       const SampleSeries &series) const override;

  /// The @p modes of works() in the model's coordinates.
  Eigen::MatrixXd shapes(Eigen::Index count, const Eigen::MatrixXd &modes) const;

  std::vector<hybrid::Tip> port_history(std::size_t port) const;

  /// At the first sample, with the phase that the forcing must have had.
  hybrid::State first_state() const;

  /// The harmonic load that the motion needs, over that of the case; 1 without forcing.
  double load_ratio() const { return load_ratio_; }

private:
  void follow_law(std::size_t law);
  void find_forcing_phase();

  const hybrid::Model &model_;
  const Eigen::VectorXd &times_;
  Eigen::MatrixXd root_;
  Eigen::MatrixXd directions_;
  /// For each time, those of all laws.
  std::vector<std::vector<hybrid::AttachmentState>> states_;
  /// What the springs hold when they are released.
  double released_energy_ = 0.0;
  double first_angle_ = 0.0;
  double load_ratio_ = 1.0;
};

} // namespace kickbeam::rom
