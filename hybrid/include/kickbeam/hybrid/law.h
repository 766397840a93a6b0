#pragma once

#include <kickbeam/hybrid/guard.h>
#include <kickbeam/hybrid/state.h>

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

namespace kickbeam::hybrid {

/// What becomes of a difference between the energies that two states store.
enum class Jump {
  /// There is none. If a table has one all the same, the energy ledger does not close.
  none,
  /// A spring is switched on or off.
  switched,
  dissipated
};

/// Whether an event marks the Poincaré section of a motion that has no forcing, or its image under
/// y → −y.
enum class Mark { none, section, mirror };

/// What may happen at a guard.
struct Transition {
  /// An index into LawState::guards.
  std::size_t guard = 0;
  /// None if the force does not notice.
  std::optional<EventKind> event{};
  int next = 0;
  Mark mark = Mark::none;
  Jump jump = Jump::none;
  /// If given, the transition needs a positive gap here.
  std::optional<Guard> condition{};
};

/// What the work of a constant force counts as.
enum class Role { stored, input, dissipated };

/// One linear law, F = force − stiffness · (u − rest) − damping · ẏ, of the stretch u = y − s. The
/// slider s stays at 0 unless a state moves it.
struct LawState {
  std::string_view name{};
  double stiffness = 0.0;
  double rest = 0.0;
  double damping = 0.0;
  double force = 0.0;
  Role role = Role::stored;
  /// What is stored at u = rest.
  double energy = 0.0;
  /// If given, the slider moves with y and keeps this stretch.
  std::optional<double> held{};
  /// On u and ẏ.
  std::vector<Guard> guards{};
  /// The first that fits is taken.
  std::vector<Transition> transitions{};
  /// The state that y → −y turns it into, in a symmetric law.
  int mirror = 0;

  double force_at(const PointMotion &stretch) const {
    return force - stiffness * (stretch.position - rest) - damping * stretch.velocity;
  }

  double energy_at(double stretch) const;

  const Transition &transition(std::size_t guard, const PointMotion &stretch) const;
};

/// The automaton of an attachment.
struct Law {
  struct Entry {
    int state = 0;
    double stretch = 0.0;
  };

  std::vector<LawState> states{};
  /// The state that a motion begins in, and the stretch that is left once the slider has yielded.
  std::function<Entry(const PointMotion &stretch)> enter{};
  bool is_symmetric = false;
  /// Whether its state depends on more of the past than the slider shows.
  bool is_latched = false;

  bool has_slider() const;
  double greatest_stiffness() const;

  /// How far its point can travel without moving the slider.
  double play() const;

  /// That of a @p state at the deflection @p position.
  double stretch(const AttachmentState &state, double position) const {
    return states[state.state].held.value_or(position - state.slider);
  }

  double force(const AttachmentState &state, const PointMotion &port) const {
    return states[state.state].force_at({stretch(state, port.position), port.velocity});
  }
};

/// Throws InputError unless the @p law has states and a way to enter them, its numbers are finite,
/// its stiffnesses and dampings are not negative, and every guard leads to one of its states.
void validate(const Law &law);

} // namespace kickbeam::hybrid
