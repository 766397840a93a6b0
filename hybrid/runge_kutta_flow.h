#pragma once

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/system.h>

#include <memory>

namespace kickbeam::hybrid {

/// Throws InputError for settings out of range, and if stability would ask for so many steps that a
/// period takes more than a few seconds.
void check_runge_kutta(const ModalForm &form, const Integration &integration);

/// Dormand–Prince 5(4) with dense output, for a @p system that has a modal form. Each step's error
/// is at most the tolerance times the state, both in the energy norm.
std::unique_ptr<Flow> make_runge_kutta_flow(const std::shared_ptr<const System> &system,
                                            const Integration &integration);

/// System::noise() of that flow.
double runge_kutta_noise(const Integration &integration);

} // namespace kickbeam::hybrid
