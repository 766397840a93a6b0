#pragma once

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/rom/closure.h>

#include <span>

namespace kickbeam::rom {

struct StructureClosure {
  Closure closure{};
  /// Its shapes in the coordinates of the model.
  Eigen::MatrixXd coordinates{};
};

/// R, such that |R q|² is the product of a field with itself. Throws InputError if the @p model is
/// too large to reduce.
Eigen::MatrixXd overlap_root(const hybrid::Model &model);

Eigen::MatrixXd positive_at_output(const hybrid::Model &model, const Eigen::MatrixXd &shapes);

/// Gives a @p closure the @p shapes, which are in the coordinates of the @p model.
StructureClosure with_shapes(Closure closure, const hybrid::Model &model,
                             const Eigen::MatrixXd &shapes);

/// The closure analysis of any case but the paper's oscillator alone. The input is the work of the
/// forcing and the kick, and the loss that of the damping, the stops and the sliders.
///
/// Several @p records in the same coordinates enter the decomposition with equal norms, so that a
/// small motion counts as much as a large one. Each error of work is that of the worst record.
StructureClosure structure_closure(std::span<const hybrid::Trajectory> records);

} // namespace kickbeam::rom
