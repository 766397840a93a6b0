#pragma once

#include <kickbeam/analysis/context.h>

#include <optional>

namespace kickbeam::analysis {

/// The @p given length of a transient that begins at this @p time, or else the default under loads
/// that do not repeat, which is then listed. None if the steady state is meant.
std::optional<double> transient_duration(Context &context, std::optional<double> given,
                                         double time = 0.0);

/// For the user: "at rest and undeflected".
std::string start_in_words(const hybrid::PointMotion &start);

} // namespace kickbeam::analysis
