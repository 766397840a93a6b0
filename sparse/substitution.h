#pragma once

#include <Eigen/Core>
#include <cholmod.h>

namespace kickbeam::sparse {

/// Replaces B by G⁻¹B or G⁻ᵀB, for a @p factor in dense blocks. It reads the factor once for four
/// columns, in half the time that the BLAS takes, which copies it first.
void substitute(const cholmod_factor &factor, bool is_transposed,
                Eigen::Ref<Eigen::MatrixXd> &columns);

} // namespace kickbeam::sparse
