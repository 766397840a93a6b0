#pragma once

#include "assembly.h"

#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/system.h>

#include <memory>
#include <string>
#include <vector>

namespace kickbeam::fem {

/// The system in nodal coordinates, with the implicit flow. It uses no eigenvectors. A
/// @p time_step of zero chooses one for each support. Throws InputError if the step is absurd, or
/// if round-off would spoil the motion.
std::shared_ptr<const hybrid::System> make_implicit_system(std::shared_ptr<const Assembly> assembly,
                                                           const hybrid::Oscillator &oscillator,
                                                           const hybrid::Integration &integration,
                                                           std::vector<std::string> warnings);

} // namespace kickbeam::fem
