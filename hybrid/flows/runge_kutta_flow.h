#pragma once

// Dormand–Prince 5(4) with dense output. Each step's error is at most the tolerance times the
// state, both in the energy norm.

#include <kickbeam/hybrid/flow_maker.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/structure.h>

namespace kickbeam::hybrid {

/// Throws InputError unless they suit a @p method with error control.
void require_tolerance_and_step(const Integration &integration, std::string_view method);

/// Each throws InputError for another integrator or settings out of range, and if stability would
/// ask for so many steps that a period takes more than a few seconds.
FlowMaker runge_kutta_flows(const ModalForm &form, const Integration &integration);
FlowMaker runge_kutta_flows(const Equations &equations, const UndampedModes &modes,
                            double slow_period, const Integration &integration);

} // namespace kickbeam::hybrid
