#pragma once

#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/law.h>

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::hybrid {

enum class Range { any, not_negative, positive };

/// Products of several numbers between this size and its inverse neither overflow nor underflow.
inline constexpr double largest_number = 1e30;

/// Throws InputError unless the number of this @p name is in @p range, and zero or of such a size.
void require_in_range(std::string_view name, double value, Range range);

/// The declaration of one key of a kind of attachment.
struct Key {
  std::string name{};
  std::string_view unit{};
  Range range = Range::any;
  /// Without one, the key must be given.
  std::optional<Attachment::Value> fallback{};
  /// Whether it enters a mass, a stiffness or a damping.
  bool is_structural = false;
  /// If there are any, its value is one of these words.
  std::vector<std::string> choices{};
  bool is_list = false;
};

/// What an attachment adds at its port.
struct Action {
  double mass = 0.0;
  double stiffness = 0.0;
  double damping = 0.0;
  /// Of the force constant + amplitude · sin ωt.
  double constant = 0.0;
  double amplitude = 0.0;
  std::optional<Law> law{};
};

/// The force of a law, and the stretch that is left once its slider has yielded.
struct Response {
  double force = 0.0;
  double stretch = 0.0;
};

/// A kind of attachment. Readers, writers, parameters and checks are all made from these.
struct Kind {
  /// That of its table in a case file.
  std::string name{};
  /// Whether it takes the key "against".
  bool may_be_relative = false;
  /// Besides "name", "at" and "against".
  std::vector<Key> keys{};
  /// For an attachment whose keys are all there and in range. It may throw InputError.
  std::function<Action(const Attachment &)> act{};
  /// For a law, its definition as a formula, without states. Checks hold the table against it.
  std::function<Response(const Attachment &, const Tip &stretch)> respond{};
};

/// The built-in kinds, and then those that were registered.
const std::deque<Kind> &kinds();

/// Adds a kind of your own, which case files, parameters and checks then know like any other. Call
/// it before the kind is used, and while no other thread uses the library. Throws InputError if its
/// name or that of a key is taken or not a lower-case word, or if it does not say how it acts.
void register_kind(Kind kind);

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

} // namespace kickbeam::hybrid
