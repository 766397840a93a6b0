#pragma once

// The part of response that varies another number.

#include <kickbeam/analysis/context.h>

namespace kickbeam::analysis {

/// Throws InputError unless every value of the @p axis gives a valid case.
dynamics::VariedResponse varied_curves(Context &context, const dynamics::MapAxis &axis,
                                       dynamics::ResponseOptions options);

/// Lists the peaks and the optimum. The best curve has these @p errors.
void report_optimum(Context &context, const dynamics::VariedResponse &varied,
                    const Response::Errors &errors);

} // namespace kickbeam::analysis
