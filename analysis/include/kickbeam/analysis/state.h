#pragma once

#include <kickbeam/hybrid/model.h>

#include <filesystem>

namespace kickbeam::analysis {

/// Where a run has ended, and another can go on.
struct State {
  double time = 0.0;
  /// The motion, the forcing's phase, and the state and the slider of each attachment.
  hybrid::State state{};
  /// Those of the attachments that switch, and of the law's state that each is in.
  std::vector<std::string> attachment_names{};
  std::vector<std::string> state_names{};
  /// The displacement and the velocity, a column each, at some points of the structure. They show
  /// whether the coordinates mean the same in another model.
  Eigen::VectorXd points{};
  Eigen::MatrixXd fields{};
};

/// That of a @p model which is in this @p state at this @p time.
State state_of(const hybrid::Model &model, const hybrid::State &state, double time);

/// The reverse. Numbers of the case, such as a gap or a load, may have changed. Throws InputError
/// if the @p model has other attachments, or shapes that do not hold the motion.
hybrid::State state_in(const hybrid::Model &model, const State &saved);

/// The text of state.json, from which every number reads back exactly.
std::string to_json(const State &state);

/// Throws InputError, with the file's @p name, if it is damaged or of a newer format.
State parse_state(std::string_view text, const std::string &name);

/// The same from a @p file.
State read_state(const std::filesystem::path &file);

} // namespace kickbeam::analysis
