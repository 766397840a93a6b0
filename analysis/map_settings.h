#pragma once

#include <kickbeam/analysis/context.h>

namespace kickbeam::analysis {

/// All that the cells depend on, and nothing else: not the names of files, nor how a value was
/// given, nor the case's value of a parameter that an axis varies.
io::MapSettings map_settings(Context &context, const dynamics::MapOptions &options);

/// The same for a sweep.
io::MapSettings sweep_settings(Context &context, const dynamics::SweepOptions &options);

} // namespace kickbeam::analysis
