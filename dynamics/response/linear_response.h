#pragma once

#include <kickbeam/dynamics/response.h>

namespace kickbeam::dynamics {

/// That of small motions about the undeflected state, and that with the sliders free if there are
/// any.
std::vector<LinearResponse> linear_responses(const hybrid::Model &model,
                                             const ResponseOptions &options);

} // namespace kickbeam::dynamics
