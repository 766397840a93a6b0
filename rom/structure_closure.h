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

/// The closure analysis of any case but the paper's oscillator alone. The input is the work of the
/// forcing and the kick, and the loss that of the damping, the stops and the sliders.
///
/// Several @p records in the same coordinates enter the decomposition with equal norms, so that a
/// small motion counts as much as a large one. Each error of work is that of the worst record.
StructureClosure structure_closure(std::span<const hybrid::Trajectory> records);

} // namespace kickbeam::rom
