#pragma once

// The table of kinds, and how a case names and checks its attachments.

#include <kickbeam/hybrid/kind.h>

#include <deque>

namespace kickbeam::hybrid {

/// Products of several numbers between this size and its inverse neither overflow nor underflow.
inline constexpr double largest_number = 1e30;

/// Throws InputError unless the number of this @p name is in @p range, and zero or of such a size.
void require_in_range(std::string_view name, double value, Range range);

/// The built-in kinds, and then those that were registered.
const std::deque<Kind> &kinds();

/// Throws InputError, with the nearest name, if there is no such kind.
const Kind &kind_named(std::string_view name);

/// All the keys of a @p kind but "name". The key "against" has no fallback, yet may be left out.
std::vector<Key> keys_of(const Kind &kind);

/// "stop.1" for the first stop of a case, which has this @p index among all its attachments.
std::string numbered_name(const Case &description, std::size_t index);

/// Its own name, or else that.
std::string label_of(const Case &description, std::size_t index);

/// As names are compared: in lower case, and with underscores for hyphens and blanks.
std::string folded_name(std::string_view name);

/// The part that the public types of case.h have in common.
Attachment attachment_at(std::string kind, std::string name, double at,
                         std::optional<double> against,
                         std::map<std::string, Attachment::Value> values);

/// The paper's law, whose states are numbered as TipPhase. The spring acts inside the zone, and an
/// entry faster than the critical speed fires a kick toward the centre, which lasts until the
/// centre or until the speed falls back to the critical one.
///
/// A start on the zone's edge is free if it moves outward, and else inside. One inside that moves
/// toward the centre faster than the critical speed is a kick.
Law tip_law(const Oscillator &oscillator);

} // namespace kickbeam::hybrid
