#pragma once

// The transients of a projection of imported matrices, against those of finer models.

#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

/// Against the projection on twice the modes.
Measurement measure_mode_convergence(Study &study);

/// Against time steps with the whole matrices.
Measurement measure_full_implicit_flow(Study &study);

} // namespace kickbeam::verification
