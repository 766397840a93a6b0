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

/// These two are tables of a case, like the others, but are no attachments.
const Kind &signal_kind();
const Kind &probe_kind();

/// The kind of any table that a case may have many of, or null.
const Kind *find_kind(std::string_view table);

/// Whether it is a force, a base motion or an unbalance.
bool is_load(const Attachment &attachment);

/// The list of a case that holds the entries of one @p kind, among others.
template <typename Description>
auto &entries_of(Description &description, std::string_view kind) {
  return kind == "signal"  ? description.signals
         : kind == "probe" ? description.probes
                           : description.attachments;
}

/// What is wrong with a case that has this many entries in the list of one @p kind. It is empty if
/// they are within the limits.
std::string excess_of(const Case &description, std::string_view kind);

/// One key of an entry is wrong. The validation adds the place where it was written.
class KeyError : public InputError {
public:
  KeyError(const char *wrong, const std::string &message) : InputError(message), key(wrong) {}

  const char *key;
};

/// Declares a key that may be left out.
Key optional_key(Key key);

/// The value of a key, or else its fallback.
Attachment::Value value_of(const Entry &entry, const std::string &key);
double number_in(const Entry &entry, const std::string &key);

/// Writes the fallbacks of the keys that an @p entry lacks into it, unless they are optional.
void spell_out_defaults(Entry &entry);

/// All the keys of a @p kind but "name".
std::vector<Key> keys_of(const Kind &kind);

/// Those of its kind, and one for each of its constants.
std::vector<Key> keys_of(const Entry &entry);

/// Whether the key "direction" chooses the plane of a beam that it acts in.
bool takes_direction(const Kind &kind);

inline constexpr std::string_view constant_prefix = "constants.";

/// Each with its name, without the prefix.
std::vector<std::pair<std::string, double>> constants_of(const Entry &entry);

/// "stop.1" for the first stop of a case, which has this @p index among all its attachments.
std::string numbered_name(const std::vector<Entry> &entries, std::size_t index);
inline std::string numbered_name(const Case &description, std::size_t index) {
  return numbered_name(description.attachments, index);
}

/// Its own name, or else that.
std::string label_of(const std::vector<Entry> &entries, std::size_t index);
inline std::string label_of(const Case &description, std::size_t index) {
  return label_of(description.attachments, index);
}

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
