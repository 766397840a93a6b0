#pragma once

#include "ranks.h"

#include <kickbeam/dynamics/sweep.h>

namespace kickbeam::cli {

/// dynamics::sweep() with its blocks dealt out among the @p ranks. Only the first gets the diagram.
std::optional<dynamics::Diagram> sweep_on(const Ranks &ranks, const hybrid::Model &model,
                                          const dynamics::SweepOptions &options);

} // namespace kickbeam::cli
