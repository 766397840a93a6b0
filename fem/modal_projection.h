#pragma once

#include "assembly.h"

#include <kickbeam/hybrid/galerkin.h>
#include <kickbeam/hybrid/integration.h>

#include <memory>
#include <optional>
#include <string>

namespace kickbeam::fem {

/// The weak form on the modes of the bare beam, where every matrix is nearly diagonal and keeps
/// its digits. No parameter of the oscillator enters it.
struct ModalProjection {
  hybrid::BeamMatrices matrices{};
  std::shared_ptr<const hybrid::Basis> basis{};
  /// Given if the basis does not span the whole finite element space.
  std::optional<std::string> warning{};
};

/// Keeps all the modes that the @p integrator can handle. The static deflection under a tip force
/// stands in for the others, so that the tip's mass, spring and kick are still felt in full.
ModalProjection project_on_modes(const Assembly &assembly, hybrid::Integrator integrator,
                                 std::optional<int> most_modes);

} // namespace kickbeam::fem
