#pragma once

#include <kickbeam/hybrid/oscillator.h>

#include <Eigen/Core>

#include <string_view>

namespace kickbeam::hybrid {

/// The two linear structures: the beam without and with the spring at its tip.
enum class Support { free, sprung };

/// Whether the tip is outside the zone, being kicked, or inside with only the spring. "Above" is
/// y > 0; a kick from above pushes down.
enum class Phase { free_above, free_below, kick_above, kick_below, spring };

enum class EventKind { enter_kicked, enter_unkicked, kick_end, kick_stall, exit };

/// "free", "kick" or "spring".
std::string_view name(Phase phase);
std::string_view name(EventKind kind);

/// Coordinates q and their rates, in the basis of one support.
struct Motion {
  Support support = Support::free;
  Eigen::VectorXd position{};
  Eigen::VectorXd velocity{};
};

/// The kick is latched, so the phase is a part of the state. Right after an event the motion is
/// still in the basis of the phase that has ended; it is transferred when time next advances.
struct State {
  Phase phase = Phase::spring;
  Motion motion{};
};

/// The image under the symmetry w → −w.
Phase mirror(Phase phase);
State mirror(const State &state);

struct Event {
  double time = 0.0;
  EventKind kind = EventKind::exit;
  Tip tip{};
  /// The phases that it ends and begins.
  Phase from = Phase::spring;
  Phase to = Phase::spring;

  /// Whether the tip enters the zone, from either side.
  bool is_entry() const { return from == Phase::free_above || from == Phase::free_below; }

  /// Whether it lies on the Poincaré section y = d/2, v < 0.
  bool is_on_section() const { return from == Phase::free_above; }
};

} // namespace kickbeam::hybrid
