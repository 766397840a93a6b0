#pragma once

#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <memory>

namespace kickbeam::hybrid {

/// The equations and settings that all the flows of a system share.
struct RungeKuttaProblem;

/// Each throws InputError for settings out of range, and if stability would ask for so many steps
/// that a period takes more than a few seconds.
std::shared_ptr<const RungeKuttaProblem> runge_kutta_problem(const ModalForm &form,
                                                             const Integration &integration);
std::shared_ptr<const RungeKuttaProblem> runge_kutta_problem(const Equations &equations,
                                                             const UndampedModes &modes,
                                                             double slow_period,
                                                             const Integration &integration);

/// Dormand–Prince 5(4) with dense output. Each step's error is at most the tolerance times the
/// state, both in the energy norm.
std::unique_ptr<Flow>
make_runge_kutta_flow(const std::shared_ptr<const System> &system,
                      const std::shared_ptr<const RungeKuttaProblem> &problem);

/// System::noise() of that flow.
double runge_kutta_noise(const Integration &integration);

} // namespace kickbeam::hybrid
