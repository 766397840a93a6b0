#pragma once

#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

/// The check that the reduction at the paper's kick serves the whole diagram.
Check robustness_check();

} // namespace kickbeam::verification
