#pragma once

#include <kickbeam/hybrid/beam.h>

#include <Eigen/Core>

#include <vector>

namespace kickbeam::rom {

/// The rows of a @p field, ascending, that no smooth motion of the beam explains: those of sensors
/// that are dead, stuck, reversed or off in gain.
std::vector<Eigen::Index> faulty_sensors(const Eigen::MatrixXd &field,
                                         const Eigen::VectorXd &positions,
                                         const hybrid::Beam &beam);

} // namespace kickbeam::rom
