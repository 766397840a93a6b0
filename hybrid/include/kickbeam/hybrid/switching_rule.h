#pragma once

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/hybrid/state.h>

#include <optional>
#include <vector>

namespace kickbeam::hybrid {

/// What may happen at a guard.
struct Transition {
  /// An index into PhaseRule::guards.
  std::size_t guard = 0;
  EventKind event = EventKind::exit;
  Phase next = Phase::spring;
  /// If given, the transition needs a positive gap here.
  std::optional<Guard> condition{};
};

struct PhaseRule {
  Load load{};
  std::vector<Guard> guards{};
  /// The first that fits is taken.
  std::vector<Transition> transitions{};

  const Transition &transition(std::size_t guard, const Tip &tip) const;
};

/// A tip law as a table with one row per Phase.
struct SwitchingRule {
  std::vector<PhaseRule> phases{};

  const PhaseRule &operator[](Phase phase) const { return phases[static_cast<std::size_t>(phase)]; }
  PhaseRule &operator[](Phase phase) { return phases[static_cast<std::size_t>(phase)]; }
};

/// The spring acts inside the zone, and an entry faster than the critical speed fires a kick toward
/// the centre, which lasts until the centre or until the speed falls back to the critical one.
SwitchingRule switching_rule(const Oscillator &oscillator);

/// On the zone's edge, moving outward is free and all else is inside. Inside, moving toward the
/// centre faster than the critical speed is a kick.
Phase starting_phase(const Oscillator &oscillator, const Tip &tip);

} // namespace kickbeam::hybrid
