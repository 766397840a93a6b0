#pragma once

// Short motions from fixed starts, which every case has, whether or not it oscillates.

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/verification/study.h>

namespace kickbeam::verification {

/// As a share of the zone's edge: so near that an entering tip has no time to gather speed.
inline constexpr double just_outside = 1 + 1e-9;

/// Starts of the paper's oscillator outside the zone on both sides, on its edge, in the kick and at
/// the centre. They depend on the parameters and the beam alone, and scale with the units.
std::vector<hybrid::PointMotion> trial_starts(const hybrid::Oscillator &oscillator,
                                              const hybrid::Beam &beam);

/// About the period of the free beam, with its tip mass, from the properties at the clamp.
double trial_time(const hybrid::Oscillator &oscillator, const hybrid::Beam &beam);

/// A column for each of those starts, with the first return to the section, or else the last of a
/// few events: its time over trial_time(), and its velocity over that of the fastest start.
Eigen::Matrix2Xd trial_returns(const hybrid::Model &model);

/// How long the loads of a @p model should be followed from a @p time: for the default duration of
/// a transient, or for as much of it as a check can afford.
double telling_duration(const hybrid::Model &model, double time);

/// The state from which a trial begins at this @p time.
hybrid::State trial_state(const hybrid::Model &model, const hybrid::PointMotion &start,
                          double time);

/// The times at which trials should begin, so that each of the first few signals acts in one.
/// A trial from a time lasts for the @p duration of that time.
std::vector<double> trial_beginnings(const Study &study, const hybrid::Model &model,
                                     const std::function<double(double)> &duration);

/// The transients of a model of the case: those of the paper's oscillator over two trial times, or
/// else one from the case's own start and one from a velocity that brings the attachments into
/// play, each for a dozen events or a few periods. Under signals the first goes on while they act,
/// unless it has had its events, and others begin where later signals do.
const std::vector<hybrid::Trajectory> &trial_transients(Study &study, Solver solver);

/// The same for any @p model of the case.
std::vector<hybrid::Trajectory> transients_of(Study &study, const hybrid::Model &model);

/// Numbers that follow those motions: the returns, or else the ports' positions at 16 times, over
/// the largest.
Eigen::VectorXd trial_values(Study &study, const hybrid::Model &model);

/// The transients, and last so many @p returns of the motion that follows, if that is sustained.
/// Under loads that do not repeat, the last is the first transient with some hundred more events.
std::vector<hybrid::Trajectory> trial_motions(Study &study, Solver solver, int returns = 1);

/// A model of the case with a few shapes, for a comparison that cannot afford stiff modes.
models::Discretisation few_shapes(Study &study);

/// Past any mirror image of the section. It skips if the motion ends first.
void advance_to_section(hybrid::Simulator &simulator);

/// The worst value of a @p measure over some @p records. It skips if the measure skips them all.
Measurement worst_over(const std::vector<hybrid::Trajectory> &records,
                       const std::function<double(const hybrid::Trajectory &)> &measure);

/// The case of a @p model without what switches.
/// The paper's oscillator leaves its tip mass and its damping, as near as other keys come to that.
Case without_switches(const hybrid::Model &model);

} // namespace kickbeam::verification
