#pragma once

// The integrals of the weak form by plain quadrature, which neither solver uses for its own.

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/beam.h>

namespace kickbeam::verification {

/// ∫ρA φᵢψⱼ + m φᵢ(L)ψⱼ(L) for the first @p count shapes of two bases.
Eigen::MatrixXd mass_products(const hybrid::Basis &rows, const hybrid::Basis &columns,
                              Eigen::Index count, const hybrid::Beam &beam, double tip_mass);

/// ∫φᵢφⱼ for the first @p count shapes.
Eigen::MatrixXd plain_products(const hybrid::Basis &basis, Eigen::Index count);

/// ∫EI φᵢ''φⱼ'' for the first @p count shapes.
Eigen::MatrixXd bending_products(const hybrid::Basis &basis, Eigen::Index count,
                                 const hybrid::Beam &beam);

/// The largest entry of |matrix − I|.
double distance_from_identity(const Eigen::MatrixXd &matrix);

} // namespace kickbeam::verification
