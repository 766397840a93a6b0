#pragma once

// What `simulate` prints, and puts in its JSON object.

#include "context.h"

#include <kickbeam/dynamics/settle.h>

namespace kickbeam::cli {

/// Both print only the digits that an estimate of the error supports.
void report_steady_state(Context &context, const dynamics::SteadyState &steady,
                         const dynamics::SettleOptions &options);

/// The @p start is that of the record, if it has one. The @p origin tells the user how the motion
/// was started.
void report_transient(Context &context, const hybrid::Trajectory &trajectory,
                      const std::optional<hybrid::Tip> &start, const std::string &origin);

} // namespace kickbeam::cli
