#pragma once

#include <kickbeam/dynamics/response.h>
#include <kickbeam/verification/study.h>

namespace kickbeam::verification {

/// The orbits over the range of the study's diagrams, which in the paper's case is widened to
/// take in the end of the oscillation.
const dynamics::OrbitDiagram &located_orbits(Study &study, Solver solver);

/// The primary model's route from period 1, where its sweep can meet it: among the velocities of
/// its diagram, and clear of the range's ends, where a slight shift would take them out.
std::vector<dynamics::Bifurcation> swept_points(Study &study);

/// The orbits of one period from 0.8 to 1.25 times a @p model's frequency, at a @p level of its
/// load.
dynamics::Response curve_of(const hybrid::Model &model, const Study &study, double level = 1.0);

/// That of the primary model. It skips if the case has no forcing.
const dynamics::Response &response_curve(Study &study);

/// Orbits of the primary model on which to test multipliers: where those of period 1 or 2 change
/// their stability, along the diagrams or the response curve, and else any one of that curve.
std::vector<dynamics::BranchPoint> telling_orbits(Study &study);

} // namespace kickbeam::verification
