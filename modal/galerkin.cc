// The paper's method on shapes that a caller brings. Nothing in the project itself uses it.

#include "two_bases.h"

#include <kickbeam/hybrid/galerkin.h>

#include <cmath>
#include <utility>

namespace kickbeam::hybrid {

ModalForm galerkin_modal_form(const BeamMatrices &matrices,
                              const std::shared_ptr<const Basis> &basis,
                              const Oscillator &oscillator) {
  const Eigen::VectorXd &tip = matrices.tip;
  const Eigen::MatrixXd mass = matrices.mass + oscillator.tip_mass * tip * tip.transpose();
  const Eigen::MatrixXd damping = oscillator.viscous_damping * matrices.viscous +
                                  oscillator.material_damping * matrices.bending;
  const auto solve = [&](double spring, NormalModes &modes) {
    Eigen::MatrixXd root(tip.size() + 1, tip.size());
    root << dense::cholesky_factor(matrices.bending, "stiffness").transpose(),
        std::sqrt(spring) * tip.transpose();
    auto [frequencies, shapes] = undamped_modes(mass, root);
    const Eigen::ArrayXd at_clamp =
        basis->evaluate(Eigen::VectorXd::Zero(1), 2, shapes).transpose();
    shapes *= (1 - 2 * (at_clamp < 0.0).cast<double>()).matrix().asDiagonal();
    modes = {frequencies,
             shapes.transpose() * tip,
             {Eigen::VectorXd::Zero(tip.size()), 0.0, shapes.transpose() * damping * shapes},
             combined_basis(basis, shapes)};
    return shapes;
  };
  ModalForm form;
  form.transition =
      solve(oscillator.tip_stiffness, form.sprung).transpose() * mass * solve(0.0, form.free);
  return form;
}

ModalFormBuilder galerkin_builder(BeamMatrices matrices, std::shared_ptr<const Basis> basis) {
  return std::bind_front(galerkin_modal_form, std::move(matrices), std::move(basis));
}

Model make_model(const Oscillator &oscillator, Beam beam, ModalFormBuilder builder,
                 const Integration &integration) {
  auto system = modal::make_two_basis_system(oscillator, beam, std::move(builder), integration);
  return {oscillator, std::move(beam), std::move(system)};
}

} // namespace kickbeam::hybrid
