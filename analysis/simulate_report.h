#pragma once

// What `simulate` prints, and puts in its JSON object.

#include <kickbeam/analysis/context.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/transient.h>

namespace kickbeam::analysis {

/// Both print only the digits that an estimate of the error supports. The @p start is the
/// state that it has settled from, if one was given.
Simulation report_steady_state(Context &context, const dynamics::SteadyState &steady,
                               const dynamics::SettleOptions &options,
                               const std::optional<hybrid::State> &start);

/// It completes the @p run. The @p start is that of its @p transient, if it has one. The @p origin
/// tells the user how the motion was started.
void report_transient(Context &context, Simulation &run, const dynamics::Transient &transient,
                      const std::optional<hybrid::PointMotion> &start, const std::string &origin);

} // namespace kickbeam::analysis
