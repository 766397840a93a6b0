#pragma once

#include <kickbeam/hybrid/model.h>

namespace kickbeam::dynamics {

/// A forced structure may be shifted along a rigid motion N that nothing resists, and set moving
/// along it too if that is undamped. So its orbits come in families, with multipliers of 1. This
/// picks the one about the origin: that in which Nᵀ(M q̇ + C q), the integral of the load Nᵀf, has
/// no mean, and without damping NᵀM q has none either.
class Drift {
public:
  explicit Drift(const hybrid::Model &model);

  /// Moves stacked states at this @p angle of the forcing there. Without one they are tangents.
  void remove(Eigen::Ref<Eigen::MatrixXd> columns, std::optional<double> angle) const;

private:
  /// N, with the undamped first, and NᵀC N, which is diagonal.
  Eigen::MatrixXd motions_;
  Eigen::VectorXd dampings_;
  Eigen::Index undamped_ = 0;
  /// M N, C N and Nᵀf₁.
  Eigen::MatrixXd momenta_, drags_;
  Eigen::VectorXd loads_;
  double frequency_ = 0.0;
};

} // namespace kickbeam::dynamics
