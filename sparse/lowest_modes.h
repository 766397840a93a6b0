#pragma once

#include <kickbeam/sparse/shifted_stiffness.h>

namespace kickbeam::sparse {

/// The lowest @p count modes, or all if there are hardly more, without static shapes. An inertia
/// count proves that none is skipped. Throws InputError if K is indefinite.
hybrid::Projection lowest_modes(const ShiftedStiffness &shifted, Eigen::Index count);

} // namespace kickbeam::sparse
