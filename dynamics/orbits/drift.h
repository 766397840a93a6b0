#pragma once

#include <kickbeam/hybrid/loads.h>
#include <kickbeam/hybrid/model.h>

namespace kickbeam::dynamics {

/// A forced structure may be shifted along a rigid motion N that nothing resists, and set moving
/// along it too if that is undamped. So its orbits come in families, with multipliers of 1. This
/// picks the one about the origin: that in which Nᵀ(M q̇ + C q), the integral of the load Nᵀf, has
/// no mean, and without damping NᵀM q has none either.
class Drift {
public:
  /// The @p drifts are orthonormal in M.
  Drift(const hybrid::Model &model, const Eigen::MatrixXd &drifts);

  Eigen::Index count() const { return motions_.cols(); }

  /// Moves stacked states at this @p angle of the forcing there. Without one they are tangents.
  void remove(Eigen::Ref<Eigen::MatrixXd> columns, std::optional<double> angle) const;

private:
  /// N, with the undamped first, and NᵀC N, which is diagonal.
  Eigen::MatrixXd motions_;
  Eigen::VectorXd dampings_;
  Eigen::Index undamped_ = 0;
  /// M N, C N and Nᵀf.
  Eigen::MatrixXd momenta_, damping_forces_;
  hybrid::Loading loading_;
};

/// A structure that only friction holds may be shifted together with its sliders. Its orbits come
/// in families too, and this picks the one in which the sliders' places at two times, half a
/// forcing period apart, cancel. A symmetric orbit then lies about the origin.
class Slide {
public:
  explicit Slide(const hybrid::Model &model);

  Eigen::Index count() const { return shifts_.cols(); }

  /// The shifts that lead from the orbit that is picked to those with these stacked states at the
  /// two times. If some sliders are idle, those alone decide.
  Eigen::MatrixXd offset(const Eigen::MatrixXd &first, const Eigen::MatrixXd &later,
                         const std::vector<Eigen::Index> &idle_rows = {}) const;

private:
  /// In stacked coordinates, and a row that reads the place of each slider from those. The sliders
  /// of rigid friction are its ports, and come last.
  Eigen::MatrixXd shifts_, places_;
  Eigen::Index first_slider_ = 0;
};

} // namespace kickbeam::dynamics
