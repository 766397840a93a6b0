#pragma once

// What a run that is shared or resumed must agree on, and what the user is told of its checkpoint.

#include <kickbeam/analysis/context.h>

namespace kickbeam::analysis {

/// All that the cells depend on, and nothing else: not the names of files, nor how a value was
/// given, nor the case's value of a parameter that an axis varies.
io::Settings map_settings(Context &context, const dynamics::MapOptions &options);

/// The same for a sweep.
io::Settings sweep_settings(Context &context, const dynamics::SweepOptions &options);

/// The same for samples under random loads. Their number is none of them, so a run can be extended.
io::Settings random_settings(Context &context, const dynamics::RandomPlan &plan);

/// If the checkpoint @p file held unfinished work, which is now in this @p copy.
void warn_of_restart(Context &context, const std::filesystem::path &file,
                     const std::filesystem::path &copy);

/// The @p items are "cells" or "samples".
void warn_of_interruption(Context &context, const std::filesystem::path &file,
                          std::string_view items);
void report_resumption(Context &context, const std::filesystem::path &file, std::string_view items,
                       std::size_t count);

} // namespace kickbeam::analysis
