#pragma once

#include <kickbeam/analysis/context.h>

namespace kickbeam::analysis {

/// Prints the readings of the probes and the contacts of a @p run, with the digits that their
/// errors support, and puts both in the JSON object.
void report_readings(Context &context, const Simulation &run);

} // namespace kickbeam::analysis
