#pragma once

#include <kickbeam/hybrid/case.h>

#include <Eigen/Core>

namespace kickbeam::verification {

/// How far each of the lowest @p frequencies of a uniform beam or of matrices is from a root of the
/// characteristic equation, relative to itself. Nothing is discretised, and no solver's code is
/// used. With @p is_sprung, the spring of the tip law acts.
Eigen::VectorXd distances_from_roots(const Eigen::VectorXd &frequencies, const Case &description,
                                     bool is_sprung);

} // namespace kickbeam::verification
