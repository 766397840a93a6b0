#pragma once

#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <functional>
#include <memory>

namespace kickbeam::sparse {

/// Gives the statics of a structure in its own coordinates, for any layout with its ports.
using StaticsSolver = std::function<hybrid::Statics(const hybrid::Layout &)>;

/// The system in the structure's own coordinates, with the implicit flow, which uses no
/// eigenvectors. A time step of zero chooses one for each phase. Throws InputError if the step is
/// absurd, or if round-off would spoil the motion.
std::shared_ptr<const hybrid::System>
make_implicit_system(std::shared_ptr<const hybrid::Structure> structure,
                     const hybrid::Layout &layout, const hybrid::Integration &integration,
                     StaticsSolver statics);

} // namespace kickbeam::sparse
