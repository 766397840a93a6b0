#pragma once

#include "decomposition.h"

#include <kickbeam/hybrid/model.h>

#include <span>

namespace kickbeam::rom {

/// Sums the works on a structure, with its velocity projected on the first 1, 2, ... shapes.
class AttachmentWorks : public ProjectedWorks {
public:
  /// The @p shapes are in the coordinates of the @p model, which must outlive this.
  AttachmentWorks(const hybrid::Model &model, const Eigen::MatrixXd &shapes);

  /// One sample of the @p velocity along the shapes, when ωt is the @p angle.
  void add(const Eigen::VectorXd &velocity, double angle,
           std::span<const hybrid::AttachmentState> states, double weight);

  /// The structure's own, from ∫ȧ ȧᵀ dt along the shapes.
  void add_damping(const Eigen::MatrixXd &velocity_product);

  /// The attachments' dampers' part of the loss, with all shapes.
  double dampers = 0.0;

private:
  const hybrid::Layout *layout_;
  Eigen::MatrixXd damping_;
  Eigen::MatrixXd ports_;
  Eigen::VectorXd harmonic_;
  Eigen::VectorXd constant_;
};

} // namespace kickbeam::rom
