#pragma once

#include <kickbeam/hybrid/model.h>

namespace kickbeam::benchmarks {

enum class Multistep { adams, bdf };

/// The equations of a structure's @p model in its undamped modes, stepped by SUNDIALS CVODE with
/// their dense Jacobian and its own root finding. The events are taken by the same Simulator.
hybrid::Model with_cvode(const hybrid::Model &model, Multistep method, double tolerance);

} // namespace kickbeam::benchmarks
