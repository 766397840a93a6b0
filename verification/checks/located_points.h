#pragma once

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/verification/study.h>

namespace kickbeam::verification {

/// The orbits over the range of the study's diagrams, which in the paper's case is widened to
/// take in the end of the oscillation.
const dynamics::OrbitDiagram &located_orbits(Study &study, Solver solver);

/// The primary model's route from period 1, where its sweep can meet it: among the velocities of
/// its diagram, and clear of the range's ends, where a slight shift would take them out.
std::vector<dynamics::Bifurcation> swept_points(Study &study);

} // namespace kickbeam::verification
