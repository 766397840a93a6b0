#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/galerkin.h>
#include <kickbeam/hybrid/structure.h>

#include <utility>

namespace kickbeam::hybrid {
namespace {

struct ModesInBasis {
  NormalModes modes;
  /// RᵀΦ, which is orthogonal.
  Eigen::MatrixXd rotation;
};

ModesInBasis solve_modes(const BeamMatrices &matrices, const Eigen::MatrixXd &mass_factor,
                         const std::shared_ptr<const Basis> &basis, const Oscillator &oscillator,
                         double spring) {
  const Eigen::MatrixXd stiffness_factor = dense::cholesky_factor(
      matrices.bending + spring * matrices.tip * matrices.tip.transpose(), "stiffness");
  auto [left, inverse_frequencies, rotation] = dense::singular_value_decomposition(
      stiffness_factor.triangularView<Eigen::Lower>().solve(mass_factor));
  const Eigen::VectorXd frequencies = inverse_frequencies.cwiseInverse();

  // Φ = R⁻ᵀV = L⁻ᵀU Ω. The second form keeps round-off out of the low modes' curvature.
  Eigen::MatrixXd shapes = left * frequencies.asDiagonal();
  stiffness_factor.transpose().triangularView<Eigen::Upper>().solveInPlace(shapes);
  const Eigen::MatrixXd clamp_curvatures = basis->evaluate(Eigen::VectorXd::Zero(1), 2, shapes);
  for (Eigen::Index j = 0; j < shapes.cols(); ++j)
    if (clamp_curvatures(0, j) < 0.0) {
      shapes.col(j) *= -1.0;
      rotation.col(j) *= -1.0;
    }

  // The beam's own bending matrix is Ω² − k e eᵀ.
  const Damping damping{.diagonal = oscillator.material_damping * frequencies.cwiseAbs2(),
                        .tip_coupling = oscillator.material_damping * spring,
                        .dense = shapes.transpose() * Eigen::MatrixXd(oscillator.viscous_damping *
                                                                      matrices.viscous * shapes)};
  return {{frequencies, shapes.transpose() * matrices.tip, damping, combined_basis(basis, shapes)},
          rotation};
}

} // namespace

ModalForm galerkin_modal_form(const BeamMatrices &matrices,
                              const std::shared_ptr<const Basis> &basis,
                              const Oscillator &oscillator) {
  const Eigen::MatrixXd mass_factor = dense::cholesky_factor(
      matrices.mass + oscillator.tip_mass * matrices.tip * matrices.tip.transpose(), "mass");
  const ModesInBasis free = solve_modes(matrices, mass_factor, basis, oscillator, 0.0);
  const ModesInBasis sprung =
      solve_modes(matrices, mass_factor, basis, oscillator, oscillator.tip_stiffness);
  return {free.modes, sprung.modes, sprung.rotation.transpose() * free.rotation};
}

} // namespace kickbeam::hybrid
