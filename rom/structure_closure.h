#pragma once

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/rom/closure.h>

namespace kickbeam::rom {

struct StructureClosure {
  Closure closure{};
  /// Its shapes in the coordinates of the model.
  Eigen::MatrixXd coordinates{};
};

/// The closure analysis of any case but the paper's oscillator alone. The input is the work of the
/// forcing and the kick, and the loss that of the damping, the stops and the sliders.
StructureClosure structure_closure(const hybrid::Trajectory &trajectory);

} // namespace kickbeam::rom
