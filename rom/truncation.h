#pragma once

// From a closure analysis to the reduced model, with its warnings. Where samples leave a stretch of
// the beam `unsampled`, a text says where.

#include "structure_closure.h"

#include <kickbeam/rom/reduce.h>

namespace kickbeam::rom {

/// For the paper's oscillator alone.
Reduction truncate_on_tip(const Closure &closure, const Case &description, const hybrid::Beam &beam,
                          const Options &options, const std::string &unsampled = "");

/// For any other case. The @p frequencies are those that it was trained on, if there were several.
Reduction truncate_structure(const StructureClosure &analysis, const hybrid::Model &model,
                             const Options &options, const std::vector<double> &frequencies = {},
                             const std::string &unsampled = "");

} // namespace kickbeam::rom
