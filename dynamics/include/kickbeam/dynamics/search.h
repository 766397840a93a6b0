#pragma once

#include <kickbeam/dynamics/attractor.h>

#include <string>
#include <vector>

namespace kickbeam::dynamics {

struct Oscillation {
  Attractor attractor{};
  /// For the user: which start or ramp led to it, or what was tried in vain.
  std::string origin{};
};

/// Whether the case has no forcing, but the paper's kick or a surface that moves. Rest is then a
/// motion too.
bool is_self_excited(const hybrid::Model &model);

/// Whether it is so by the kick.
bool is_kicked_alone(const hybrid::Model &model);

/// Whether it has any damping, or a law that dissipates.
bool loses_energy(const hybrid::Layout &layout);

/// The name of the number that drives it: the forcing's frequency, the kick, or a surface's speed.
/// It is empty if there is none.
std::string drive_of(const hybrid::Layout &layout);

/// Any other case starts from rest, and that is all. In a self-excited one it
/// looks for a sustained oscillation, whose basin may be thin: from several starts, then by a ramp
/// down from a stronger kick. On a moving surface it starts from rest, and then with the surface's
/// speed. The regime is rest if every attempt came to rest.
Oscillation search_oscillation(const hybrid::Model &model, const Effort &effort = {});

/// The first start that the search tries: with a kick, one and a half zone widths out.
hybrid::State first_release(const hybrid::Model &model);

/// Starts of a forced case with enough speed to reach well past every stop, which may lead to
/// motions that a start from rest does not. Each @p variant has other speeds and phases.
std::vector<hybrid::State> strong_starts(const hybrid::Model &model, std::size_t variant);

} // namespace kickbeam::dynamics
