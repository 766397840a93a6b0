#pragma once

#include <kickbeam/hybrid/system.h>
#include <kickbeam/modal/discretize.h>

namespace kickbeam::verification {

/// The undamped modes of a model while nothing switches.
struct LinearModes : hybrid::UndampedModes {
  /// That of the shapes' coordinates, with the damping matrix in it.
  std::shared_ptr<const hybrid::Basis> basis;
  Eigen::MatrixXd damping;
};

/// With every law open, or at its stiffest. The paper's method has a basis for each.
inline LinearModes linear_modes(const hybrid::Model &model, bool is_closed) {
  if (!model.system().has_one_basis()) {
    const auto form =
        modal::modal_form(model.oscillator(), {static_cast<int>(model.size()), model.beam()});
    const auto &modes = is_closed ? form.sprung : form.free;
    return {{modes.frequencies, Eigen::MatrixXd::Identity(model.size(), model.size())},
            modes.basis,
            modes.damping_matrix()};
  }
  hybrid::ActiveLaws load{.ports = std::vector<hybrid::PortLaw>(model.layout().ports.size())};
  for (const hybrid::PlacedLaw &placed : model.layout().laws)
    load.ports[placed.port].stiffness += is_closed ? placed.law.greatest_stiffness() : 0.0;
  const hybrid::Equations &equations = model.system().equations();
  return {equations.modes(load), equations.structure->basis, equations.damping()};
}

} // namespace kickbeam::verification
