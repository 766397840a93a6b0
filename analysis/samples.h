#pragma once

#include <kickbeam/analysis/context.h>

namespace kickbeam::analysis {

/// Reads the sampled data that the @p options name, and lists how they were understood. The
/// @p length is that of a beam, or 0.
rom::Snapshots read_samples(Context &context, const ReduceOptions &options, double length);

} // namespace kickbeam::analysis
