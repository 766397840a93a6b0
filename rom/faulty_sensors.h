#pragma once

#include <Eigen/Core>

#include <functional>
#include <vector>

namespace kickbeam::rom {

/// The admissible fields that some positions determine, as orthonormal values there.
using DirectionsAt = std::function<Eigen::MatrixXd(const Eigen::VectorXd &positions)>;

/// The rows of a @p field, ascending, that no smooth motion of the beam explains: those of sensors
/// that are dead, stuck, reversed or off in gain.
std::vector<Eigen::Index> faulty_sensors(const Eigen::MatrixXd &field,
                                         const Eigen::VectorXd &positions,
                                         const DirectionsAt &directions);

} // namespace kickbeam::rom
