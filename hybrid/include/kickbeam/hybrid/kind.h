#pragma once

#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/law.h>

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::hybrid {

enum class Range { any, not_negative, positive };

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
  /// Whether it may be left out without its fallback being written in its place.
  bool is_optional = false;
  /// Whether it takes any text, such as a name. A list may then stand in the place of a file's
  /// name.
  bool is_text = false;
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
struct LawResponse {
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
  std::function<LawResponse(const Attachment &, const PointMotion &stretch)> respond{};
  /// Whether it has the key "at", and whether that must be given. A pair has two ports: a list of
  /// two rows, or both planes of a beam.
  enum class Point { required, optional, none, pair };
  Point point = Point::required;
  /// Whether it has a table of named numbers, whose keys are "constants.NAME".
  bool has_constants = false;
};

/// Adds a kind of your own, which case files, parameters and checks then know like any other. Call
/// it before the kind is used, and while no other thread uses the library. Throws InputError if its
/// name or that of a key is taken or not a lower-case word, or if it does not say how it acts.
void register_kind(Kind kind);

} // namespace kickbeam::hybrid
