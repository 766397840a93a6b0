#pragma once

#include "assembly.h"

#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/hybrid/stepping_flow.h>

#include <memory>

namespace kickbeam::fem {

/// The equations of motion in nodal coordinates, and the time step for each support.
struct NodalProblem {
  std::shared_ptr<const Assembly> assembly{};
  hybrid::Oscillator oscillator{};
  double free_step = 0.0;
  double sprung_step = 0.0;

  double spring(hybrid::Support support) const {
    return support == hybrid::Support::sprung ? oscillator.tip_stiffness : 0.0;
  }

  double step(hybrid::Support support) const {
    return support == hybrid::Support::sprung ? sprung_step : free_step;
  }

  /// R T u, whose square is twice the bending energy.
  Eigen::VectorXd strain(const Eigen::VectorXd &field) const;

  /// M + (h/2) C + (h/2)² K
  SparseMatrix step_matrix(hybrid::Support support, double step) const;
};

/// Newmark's average acceleration method. It has order 2, is stable for any step, and neither adds
/// nor removes energy, so the ledger closes at any step.
std::unique_ptr<hybrid::Stepper> make_newmark_stepper(const NodalProblem &problem);

} // namespace kickbeam::fem
