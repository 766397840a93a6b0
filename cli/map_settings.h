#pragma once

#include "model_choice.h"

#include <kickbeam/dynamics/map.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/io/map_checkpoint.h>

namespace kickbeam::cli {

/// All that the cells depend on, and nothing else: not the names of files, nor how a value was
/// given, nor the case's value of a parameter that an axis varies.
io::MapSettings map_settings(const io::CaseFile &problem, const ModelFlags &flags,
                             const ChosenModel &chosen, const dynamics::MapOptions &options);

/// The same for a sweep.
io::MapSettings sweep_settings(const io::CaseFile &problem, const ModelFlags &flags,
                               const ChosenModel &chosen, const dynamics::SweepOptions &options);

} // namespace kickbeam::cli
