#pragma once

// Short motions from fixed starts, which every case has, whether or not it oscillates.

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/verification/study.h>

namespace kickbeam::verification {

/// Starts outside the zone on both sides, on its edge, in the kick and at the centre. They depend
/// on the parameters and the beam alone, and scale with the units.
std::vector<hybrid::Tip> probe_starts(const hybrid::Oscillator &oscillator,
                                      const hybrid::Beam &beam);

/// About the period of the free beam, with its tip mass, from the properties at the clamp.
double probe_time(const hybrid::Oscillator &oscillator, const hybrid::Beam &beam);

/// The motion from each of those starts over two such times.
std::vector<hybrid::Trajectory> probe_transients(const hybrid::Model &model);

/// For each start, the first return to the section, or else the last of a few events: its time
/// over probe_time(), and its velocity over that of the fastest start.
struct ProbeReturns {
  Eigen::VectorXd times{};
  Eigen::VectorXd velocities{};

  Eigen::VectorXd both() const;
};

ProbeReturns probe_returns(const hybrid::Model &model);

/// The transients of a model of the case. For any but the paper's oscillator there are two: from
/// the case's own start, and from a velocity that brings the attachments into play. Each lasts
/// for a dozen events, or a few periods.
std::vector<hybrid::Trajectory> probe_transients(Study &study, const hybrid::Model &model);
const std::vector<hybrid::Trajectory> &probe_transients(Study &study, Solver solver);

/// Numbers that follow those motions: the returns, or else the ports' positions at 16 times, over
/// the largest.
Eigen::VectorXd probe_values(Study &study, const hybrid::Model &model);

} // namespace kickbeam::verification
