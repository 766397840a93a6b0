#pragma once

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/modal_form.h>

#include <Eigen/Core>

#include <memory>

namespace kickbeam::hybrid {

/// The weak form of the bare beam on one basis. No parameter of the oscillator enters it.
struct BeamMatrices {
  /// ∫ρA φᵢφⱼ
  Eigen::MatrixXd mass{};
  /// ∫φᵢφⱼ
  Eigen::MatrixXd viscous{};
  /// ∫EI φᵢ''φⱼ''
  Eigen::MatrixXd bending{};
  /// φᵢ(L)
  Eigen::VectorXd tip{};
};

/// All normal modes of both supports within the span of @p basis, so the transition is orthogonal.
/// The low modes are as accurate as the Cholesky factor of the bending matrix is, so the basis
/// should be one in which that is well conditioned.
ModalForm galerkin_modal_form(const BeamMatrices &matrices,
                              const std::shared_ptr<const Basis> &basis,
                              const Oscillator &oscillator);

/// The same for any oscillator.
ModalFormBuilder galerkin_builder(BeamMatrices matrices, std::shared_ptr<const Basis> basis);

} // namespace kickbeam::hybrid
