#pragma once

#include <kickbeam/hybrid/oscillator.h>

#include <Eigen/Core>

#include <optional>
#include <string_view>
#include <vector>

namespace kickbeam::hybrid {

/// Whether the spring at the tip of the paper's oscillator acts. Its modal model has a basis for
/// each, and all other models have one basis for both. In any other case it is always free.
enum class TipSupport { free, sprung };

/// The states of the paper's tip law: outside the zone, being kicked, or inside with only the
/// spring. "Above" is y > 0; a kick from above pushes down. Without that law it is always spring.
enum class TipPhase { free_above, free_below, kick_above, kick_below, spring };

/// The first name of TipSupport.
using Support = TipSupport;
/// The first name of TipPhase.
using Phase = TipPhase;

/// What ends a phase.
enum class EventKind {
  // Of the paper's tip law.
  enter_kicked,
  enter_unkicked,
  kick_end,
  kick_stall,
  exit,
  // Of stops and friction.
  contact,
  release,
  slip,
  stick,
  /// Any other law passes from one of its linear pieces to the next.
  kink,
  /// A rigid stop is struck, and the impacts on it have accumulated and ended.
  impact,
  rest,
  /// The point of a formula turns back, in a motion that has no forcing.
  turn
};

/// "free", "kick" or "spring".
std::string_view name(TipPhase phase);
std::string_view name(EventKind kind);

/// The least or greatest value of a signal, with its time.
struct Extremum {
  double time = 0.0;
  double value = 0.0;
};

/// Coordinates q and their rates, in the basis of one support.
struct Motion {
  TipSupport support = TipSupport::free;
  Eigen::VectorXd position{};
  Eigen::VectorXd velocity{};
};

/// That of one attachment that switches.
struct AttachmentState {
  /// The number of a state of its law; 0 is open, or stuck.
  int state = 0;
  double slider = 0.0;
};

/// The kick is latched, so the phase is a part of the state. Right after an event the motion is
/// still in the basis of the phase that has ended; it is transferred when time next advances.
struct State {
  TipPhase phase = TipPhase::spring;
  Motion motion{};
  /// The tip law if there is one, and then the case's attachments that switch, in their order.
  /// Where they are missing or contradict the motion, they are found from it.
  std::vector<AttachmentState> attachments{};
  /// The share of a forcing period that has passed.
  double forcing_phase = 0.0;
  /// The time on the clock of the signals. Without one, records that repeat have done so for long,
  /// and all other signals are at the time 0.
  std::optional<double> time{};
};

/// The image under the symmetry w → −w, for the paper's oscillator. See also Model::mirror().
TipPhase mirror(TipPhase phase);
/// The same for a whole state.
State mirror(const State &state);

/// An instant at which an attachment switches.
struct Event {
  double time = 0.0;
  EventKind kind = EventKind::exit;
  /// The motion of its attachment's point, before any impulse.
  PointMotion tip{};
  /// For an event of the tip law, the phases that it ends and begins.
  TipPhase from = TipPhase::spring;
  TipPhase to = TipPhase::spring;
  /// An index into State::attachments and Model::attachment_names().
  std::size_t attachment = 0;

  /// Whether the tip enters the zone, from either side.
  bool is_entry() const { return from == TipPhase::free_above || from == TipPhase::free_below; }

  /// Whether it lies on the Poincaré section y = d/2, v < 0.
  bool is_on_section() const { return from == TipPhase::free_above; }
};

/// A passage through the Poincaré section. With forcing, that is where a forcing period ends. Else
/// it is the tip law's y = d/2, v < 0, or without that law any contact, impact, slip or kink.
struct Crossing {
  double time = 0.0;
  /// The motion of the output point.
  PointMotion output{};
  /// Whether it is the image of the motion under the case's symmetry that passes, half a cycle
  /// away.
  bool is_mirror = false;
};

/// An impulse that one of the attachments that switch has given to the structure.
struct Impulse {
  std::size_t attachment = 0;
  double value = 0.0;
  /// The kinetic energy that it has taken.
  double loss = 0.0;
};

} // namespace kickbeam::hybrid
