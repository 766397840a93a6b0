#pragma once

#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

/// The Lyapunov exponent against other methods: for the case, and for the paper's chaos.
Check exponent_check();
Check chaotic_exponent_check();

} // namespace kickbeam::verification
