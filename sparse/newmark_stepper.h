#pragma once

#include <kickbeam/hybrid/stepping_flow.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/sparse/cholesky.h>

#include <memory>

namespace kickbeam::sparse {

/// The equations of motion as they are, and how long the steps may be.
struct NodalProblem {
  NodalProblem(hybrid::Equations given, double longest);

  double step(const hybrid::ActiveLaws &active) const;

  /// The lower triangle of M + (h/2) C + (h/2)² K
  SparseMatrix step_matrix(const hybrid::ActiveLaws &active, double step) const;

  hybrid::Equations equations;
  /// The lower triangle of the bare K, with its factors multiplied out. It serves only next to M.
  SparseMatrix stiffness;
  /// A row for each port.
  SparseMatrix ports;
  Ordering ordering;
  double longest_step;
  /// If given, the mass and the stiffness that each port feels, and the steps per period of these
  /// with the stiffness of the active laws.
  Eigen::VectorXd port_masses, port_stiffnesses;
  double steps_per_contact = 0.0;
};

/// Newmark's average acceleration method. It has order 2, is stable for any step, and neither adds
/// nor removes energy, so the ledger closes at any step.
std::unique_ptr<hybrid::Stepper> make_newmark_stepper(std::shared_ptr<const NodalProblem> problem);

} // namespace kickbeam::sparse
