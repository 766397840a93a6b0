#pragma once

// What `simulate` prints, and puts in its JSON object.

#include "context.h"

#include <kickbeam/dynamics/settle.h>

namespace kickbeam::cli {

/// For the user: "periodic, period 2, one of two mirror twins".
std::string describe_regime(const dynamics::SteadyState &steady);

void report_steady_state(Context &context, const dynamics::SteadyState &steady);

/// The @p origin tells the user how the motion was started.
void report_transient(Context &context, const hybrid::Trajectory &trajectory,
                      const std::string &origin);

} // namespace kickbeam::cli
