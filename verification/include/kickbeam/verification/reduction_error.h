#pragma once

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/rom/comparison.h>

namespace kickbeam::verification {

/// A reduced model's motion beside that of a full model.
struct ReductionError {
  rom::FieldErrors errors{};
  /// Where the reduced model settles, from the full model's state.
  dynamics::SteadyState settled;
  /// The two motions that were compared, of equal duration.
  hybrid::Trajectory full;
  hybrid::Trajectory reduced;
  /// Whether they are a cycle of the full model and the reduced model's own steady motion. If the
  /// first has no cycle or the second comes to rest, they are one return from the same state.
  bool is_over_cycle = false;
};

/// The @p full model's motion must be sustained.
ReductionError reduction_error(const dynamics::SteadyState &full, const hybrid::Model &reduced);

} // namespace kickbeam::verification
