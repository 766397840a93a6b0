#include <kickbeam/verification/reduction_error.h>

namespace kickbeam::verification {

ReductionError reduction_error(const dynamics::SteadyState &full, const hybrid::Model &reduced) {
  const hybrid::Model &model = full.trajectory.model;
  const hybrid::State &first = full.trajectory.first_state;
  const hybrid::State start = reduced.nearest_state(model, first);
  dynamics::SteadyState settled = dynamics::settle(reduced, start);

  const bool is_over_cycle = full.period > 0 && settled.regime != dynamics::Regime::rest;
  hybrid::Trajectory reference =
      dynamics::record_returns(model, first, is_over_cycle ? full.period : 1);
  hybrid::Trajectory motion =
      is_over_cycle ? rom::aligned(settled.trajectory, model.output_motion(first.motion),
                                   reference.duration())
                    : hybrid::simulate(reduced, start, reference.duration());
  return {rom::field_errors(reference, motion), std::move(settled), std::move(reference),
          std::move(motion), is_over_cycle};
}

} // namespace kickbeam::verification
