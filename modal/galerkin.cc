#include "two_bases.h"

#include <kickbeam/general/bounded_cache.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/galerkin.h>
#include <kickbeam/hybrid/structure.h>

#include <array>
#include <utility>

namespace kickbeam::hybrid {
namespace {

struct ModesInBasis {
  NormalModes modes;
  /// RᵀΦ, which is orthogonal.
  Eigen::MatrixXd rotation;
};

ModesInBasis solve_modes(const BeamMatrices &matrices, const Eigen::MatrixXd &mass_factor,
                         const std::shared_ptr<const Basis> &basis, double spring) {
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

  return {{frequencies,
           shapes.transpose() * matrices.tip,
           {.dense = shapes.transpose() * Eigen::MatrixXd(matrices.viscous * shapes)},
           combined_basis(basis, shapes)},
          rotation};
}

/// With a unit viscous damping, and no other.
ModalForm unit_form(const BeamMatrices &matrices, const std::shared_ptr<const Basis> &basis,
                    const Oscillator &oscillator) {
  const Eigen::MatrixXd mass_factor = dense::cholesky_factor(
      matrices.mass + oscillator.tip_mass * matrices.tip * matrices.tip.transpose(), "mass");
  const ModesInBasis free = solve_modes(matrices, mass_factor, basis, 0.0);
  const ModesInBasis sprung = solve_modes(matrices, mass_factor, basis, oscillator.tip_stiffness);
  return {free.modes, sprung.modes, sprung.rotation.transpose() * free.rotation};
}

ModalForm with_damping(ModalForm form, const Oscillator &oscillator) {
  for (NormalModes *modes : {&form.free, &form.sprung}) {
    modes->damping.diagonal = oscillator.material_damping * modes->frequencies.cwiseAbs2();
    modes->damping.dense *= oscillator.viscous_damping;
  }
  // The beam's own bending matrix is Ω² − k e eᵀ.
  form.sprung.damping.tip_coupling = oscillator.material_damping * oscillator.tip_stiffness;
  return form;
}

} // namespace

ModalForm galerkin_modal_form(const BeamMatrices &matrices,
                              const std::shared_ptr<const Basis> &basis,
                              const Oscillator &oscillator) {
  return with_damping(unit_form(matrices, basis, oscillator), oscillator);
}

ModalFormBuilder galerkin_builder(BeamMatrices matrices, std::shared_ptr<const Basis> basis) {
  const auto known = std::make_shared<BoundedCache<std::array<double, 2>, const ModalForm>>(4);
  return [known, matrices = std::move(matrices),
          basis = std::move(basis)](const Oscillator &oscillator) {
    const auto solve = [&] {
      return std::make_shared<const ModalForm>(unit_form(matrices, basis, oscillator));
    };
    return with_damping(*known->get({oscillator.tip_mass, oscillator.tip_stiffness}, solve),
                        oscillator);
  };
}

Model make_model(const Oscillator &oscillator, Beam beam, ModalFormBuilder builder,
                 const Integration &integration) {
  auto system = modal::make_two_basis_system(oscillator, beam, std::move(builder), integration);
  return {oscillator, std::move(beam), std::move(system)};
}

} // namespace kickbeam::hybrid
