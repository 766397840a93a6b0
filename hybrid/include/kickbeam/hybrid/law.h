#pragma once

#include <kickbeam/hybrid/guard.h>
#include <kickbeam/hybrid/smooth_law.h>
#include <kickbeam/hybrid/state.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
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
  /// If given, the guard is a rigid wall, from which the port rebounds with this share of its
  /// speed. The transition is only taken once it has come to rest there.
  std::optional<double> restitution{};
};

/// What the work of a constant force counts as.
enum class Role { stored, input, dissipated };

/// What a rigid state keeps, with whatever force that takes.
enum class Hold {
  none,
  /// The port moves with the law's surface.
  speed,
  /// The port stays at LawState::rest.
  place
};

/// One linear law, F = force − stiffness · (u − rest) − damping · ẏ + coefficient · N, of the
/// stretch u = y − s and of a normal force N. The slider s stays at 0 unless a state moves it.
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
  /// On u, and on ẏ less the speed of the surface. With a compliance, the slider's speed stands
  /// for ẏ.
  std::vector<Guard> guards{};
  /// The first that fits is taken.
  std::vector<Transition> transitions{};
  /// The state that y → −y turns it into, in a symmetric law.
  int mirror = 0;
  Hold hold = Hold::none;
  double coefficient = 0.0;
  /// If given, the slider moves so that a spring of this compliance carries the force.
  double compliance = 0.0;
  /// It presses other laws with N = push · F. That is zero unless it is in contact.
  double push = 0.0;
  /// A state that only lasts while other laws hold its port is left by this once they do not.
  std::optional<Transition> once_free{};
  /// If given, this is the force, and the terms above are zero.
  std::shared_ptr<const SmoothLaw> smooth{};

  bool has_smooth_force() const { return smooth && smooth->exerts_force; }

  double force_at(const PointMotion &stretch) const {
    return force - stiffness * (stretch.position - rest) - damping * stretch.velocity;
  }

  bool moves_slider() const { return held || compliance > 0.0; }

  double energy_at(double stretch) const;

  /// A condition on an output needs the @p outputs of the smooth law.
  const Transition &transition(std::size_t guard, const PointMotion &stretch,
                               const SmoothLaw::Outputs &outputs = {}) const;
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
  /// That of the surface that it acts against. It takes the slider along.
  double speed = 0.0;
  /// The name of the attachment that gives N, if any; and its state while that is not in contact.
  std::string pressed_by{};
  int lifted = 0;
  /// For friction, the force of sliding over the normal force.
  std::optional<double> friction_coefficient{};
  /// For a smooth law: whether it reports wear, and whether its force follows the clock.
  bool wears = false;
  bool depends_on_time = false;
  /// Whether it may feed a motion without any forcing, and the key that says how much.
  std::optional<std::string> drive{};

  bool is_smooth() const;

  /// A smooth law either opens and closes, or has a single state, as a cubic spring has.
  bool is_smooth_contact() const { return is_smooth() && states.size() > 1; }
  bool always_acts() const { return is_smooth() && states.size() == 1; }

  /// Whether it can hold its port, and whether it has walls to rebound from.
  bool is_rigid() const;
  bool has_impacts() const;

  /// Whether the force and the guards of a @p state follow from its port's motion alone.
  bool is_local(const LawState &state) const {
    return state.hold == Hold::none && state.coefficient == 0.0 && speed * state.stiffness == 0.0 &&
           !state.has_smooth_force();
  }

  bool has_slider() const;
  double greatest_stiffness() const;

  /// How far its point can travel without moving the slider.
  double play() const;

  /// That of a @p state at the deflection @p position.
  double stretch(const AttachmentState &state, double position) const {
    return states[state.state].held.value_or(position - state.slider);
  }

  /// That of a state which is local.
  double force(const AttachmentState &state, const PointMotion &port) const {
    return states[state.state].force_at({stretch(state, port.position), port.velocity});
  }
};

/// Throws InputError unless the @p law has states and a way to enter them, its numbers are finite,
/// its stiffnesses and dampings are not negative, and every guard leads to one of its states.
void validate(const Law &law);

} // namespace kickbeam::hybrid
