#pragma once

#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

/// Those of the reduction family that hold a reduced model's motion against the full one's.
void add_error_checks(Family &family);

} // namespace kickbeam::verification
