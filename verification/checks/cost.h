#pragma once

#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

/// The check that counts what the paper's method spends on the full and on the reduced model.
Check cost_check();

} // namespace kickbeam::verification
