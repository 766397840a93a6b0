#pragma once

#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/system.h>

namespace kickbeam::modal {

/// The method of Bhattacharyya and Cusumano (2025) for their oscillator alone: the normal modes
/// without the spring outside the zone, those with it inside, and a transition map between them.
std::shared_ptr<const hybrid::System> make_two_basis_system(const hybrid::Oscillator &oscillator,
                                                            const hybrid::Beam &beam,
                                                            hybrid::ModalFormBuilder builder,
                                                            const hybrid::Integration &integration);

} // namespace kickbeam::modal
