#pragma once

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>

#include <Eigen/Core>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

/// C = diag(diagonal) − tip_coupling · e eᵀ + dense. With @p dense empty, a product takes O(N).
struct Damping {
  Eigen::VectorXd diagonal{};
  double tip_coupling = 0.0;
  Eigen::MatrixXd dense{};
};

/// One support in the coordinates of its undamped modes: M = I and K = diag(ω²). Each shape has
/// positive curvature at the clamp, so coordinates vary continuously with the parameters.
struct NormalModes {
  /// ω, ascending.
  Eigen::VectorXd frequencies{};
  /// e, the shapes' values at the tip.
  Eigen::VectorXd tip{};
  Damping damping{};
  std::shared_ptr<const Basis> basis{};

  Eigen::MatrixXd damping_matrix() const;

  /// K⁻¹e, the deflection under a unit tip force.
  Eigen::VectorXd static_deflection() const;
};

/// Both supports, with equally many modes.
struct ModalForm {
  NormalModes free{};
  NormalModes sprung{};
  /// Gᵢⱼ = ∫ρA ξᵢγⱼ + m ξᵢ(L)γⱼ(L) takes coordinates of the free shapes γ to those of the sprung
  /// shapes ξ, and Gᵀ takes them back.
  Eigen::MatrixXd transition{};
  std::vector<std::string> warnings{};

  const NormalModes &operator[](TipSupport support) const {
    return support == TipSupport::free ? free : sprung;
  }
};

/// Gives the modal form of one beam for any parameters. It may be called from several threads.
using ModalFormBuilder = std::function<ModalForm(const Oscillator &)>;

/// A model that the exact or the rk45 flow integrates. Throws InputError for the implicit one.
Model make_model(const Oscillator &oscillator, Beam beam, ModalFormBuilder builder,
                 const Integration &integration = {});

} // namespace kickbeam::hybrid
