#pragma once

#include <kickbeam/hybrid/trajectory.h>

#include <vector>

namespace kickbeam::io {

/// Strictly increasing times from the start to the end, with every event among them. Each phase is
/// divided evenly: into steps of at most @p longest_step, and into at least @p least_per_phase.
std::vector<double> sample_times(const hybrid::Trajectory &trajectory, double longest_step,
                                 int least_per_phase);

} // namespace kickbeam::io
