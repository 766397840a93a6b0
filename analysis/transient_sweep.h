#pragma once

#include <kickbeam/analysis/context.h>

namespace kickbeam::analysis {

/// One transient from the case's start for each value of a sweep, on all threads and ranks.
Sweep sweep_transients(Context &context, const dynamics::SweepOptions &options, double duration);

} // namespace kickbeam::analysis
