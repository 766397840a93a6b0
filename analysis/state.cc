#include <kickbeam/analysis/state.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/json_document.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/text_file.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace kickbeam::analysis {
namespace {

constexpr io::JsonFormat state_format{"kickbeam-state", 1, "a state.json of kickbeam simulate"};

/// Coordinates whose fields differ by less than this share are those of the same shapes, and are
/// taken bit for bit. It leaves room for the round-off of another machine.
constexpr double same_fields = 1e-12;

/// Shapes that were computed anew, as a projection is when it grows, span the same fields only to
/// the tolerance of their solver. Those of another structure miss by far more.
constexpr double held_fields = 1e-6;

/// The energy of a motion with larger numbers might overflow.
constexpr double largest_in_state = 1e100;

/// A fit is dense. Only nodal coordinates are more, and those are the same or of another mesh.
constexpr Eigen::Index most_fitted = 2000;

Eigen::MatrixXd fields_at(const hybrid::Model &model, const hybrid::Motion &motion,
                          const Eigen::VectorXd &points) {
  Eigen::MatrixXd both(motion.position.size(), 2);
  both << motion.position, motion.velocity;
  return model.basis_of(motion).in_all_planes(points, 0, both);
}

[[noreturn]] void refuse_state(const std::string &cause) {
  throw InputError(fmt::format("the state to continue from does not fit: {}. Use the case and the "
                               "model's options of the run that made it",
                               cause));
}

/// The same motion in the coordinates of the @p model.
hybrid::Motion motion_in(const hybrid::Model &model, const State &saved) {
  hybrid::Motion motion = saved.state.motion;
  if (motion.position.size() != model.size())
    refuse_state(fmt::format("it has {} degrees of freedom, but this model has {}",
                             motion.position.size(), model.size()));
  const bool is_numbered = model.description().matrices.has_value();
  if (saved.points.size() == 0 ||
      saved.fields.rows() != hybrid::planes_of(model.description()) * saved.points.size() ||
      saved.points.minCoeff() < (is_numbered ? 1 : 0) ||
      saved.points.maxCoeff() != hybrid::far_end(model.description()) ||
      (is_numbered && saved.points != saved.points.array().round().matrix()))
    refuse_state("it is the motion of another structure");
  const auto holds_to = [&](double share) {
    const Eigen::MatrixXd missed = fields_at(model, motion, saved.points) - saved.fields;
    return (missed.colwise().norm().array() <= share * saved.fields.colwise().norm().array()).all();
  };
  if (holds_to(same_fields))
    return motion;
  if (model.size() <= std::min(most_fitted, saved.fields.rows())) {
    const Eigen::MatrixXd fit = dense::least_squares(
        model.basis_of(motion).in_all_planes(saved.points, 0,
                                             Eigen::MatrixXd::Identity(model.size(), model.size())),
        saved.fields);
    motion.position = fit.col(0);
    motion.velocity = fit.col(1);
  }
  if (!holds_to(held_fields))
    refuse_state("its motion is made of other shapes than this model has");
  return motion;
}

double state_number(const nlohmann::json &value, const char *key, double least = -largest_in_state,
                    double most = largest_in_state) {
  if (!value.is_number() || value < least || value > most)
    throw InputError(fmt::format("it is damaged: '{}' has {} for a number from {:g} to {:g}", key,
                                 io::quote(value.dump()), least, most));
  return value;
}

Eigen::VectorXd state_numbers(const nlohmann::json &object, const char *key,
                              std::optional<Eigen::Index> count = {}) {
  const nlohmann::json &list = object.at(key);
  if (list.empty() || std::ssize(list) != count.value_or(std::ssize(list)))
    throw InputError(fmt::format("it is damaged: '{}' has {} numbers", key, list.size()));
  return Eigen::VectorXd::NullaryExpr(
      std::ssize(list), [&](Eigen::Index i) { return state_number(list.at(i), key); });
}

State state_from(const nlohmann::json &root) {
  const auto whole = [](const nlohmann::json &object, const char *key, int most) {
    return static_cast<int>(state_number(object.at(key), key, 0, most));
  };
  const nlohmann::json &fields = root.at("fields");
  State saved{.time = state_number(root.at("time"), "time", 0),
              .points = state_numbers(fields, "points")};
  const Eigen::VectorXd position = state_numbers(root, "position");
  saved.state.motion = hybrid::motion_in_basis(whole(root, "basis", 1), position,
                                               state_numbers(root, "velocity", position.size()));
  // Round-off may leave it just outside a period.
  saved.state.forcing_phase = state_number(root.at("forcing_phase"), "forcing_phase", -1, 2);
  for (const nlohmann::json &attachment : root.at("attachments")) {
    saved.attachment_names.push_back(attachment.at("name"));
    saved.state_names.push_back(attachment.at("state"));
    saved.state.attachments.push_back(
        {whole(attachment, "state_number", std::numeric_limits<int>::max()),
         state_number(attachment.at("slider"), "slider")});
  }
  // Those of a second plane follow those of the first.
  const Eigen::Index count = saved.points.size();
  saved.fields.resize(std::ssize(fields.at("displacement")) == 2 * count ? 2 * count : count, 2);
  saved.fields.col(0) = state_numbers(fields, "displacement", saved.fields.rows());
  saved.fields.col(1) = state_numbers(fields, "velocity", saved.fields.rows());
  return saved;
}

} // namespace

State state_of(const hybrid::Model &model, const hybrid::State &state, double time) {
  State saved{.time = time,
              .state = state,
              .attachment_names = model.attachment_names(),
              .points = model.description().matrices
                            ? hybrid::weighted_points(model.layout()).points
                            : hybrid::product_rule(model.basis().resolution()).points};
  // The far end tells a longer structure, whose shapes might well fit the fields on a part of it.
  saved.points.conservativeResize(saved.points.size() + 1);
  saved.points.tail(1).setConstant(hybrid::far_end(model.description()));
  saved.fields = fields_at(model, state.motion, saved.points);
  for (std::size_t i = 0; i < saved.attachment_names.size(); ++i)
    saved.state_names.emplace_back(
        model.layout().laws[i].law.states.at(state.attachments.at(i).state).name);
  return saved;
}

hybrid::State state_in(const hybrid::Model &model, const State &saved) {
  if (const std::vector<std::string> own = model.attachment_names(); own != saved.attachment_names)
    refuse_state(fmt::format("its attachments that switch are {}, but those of the case are {}",
                             io::quote(fmt::to_string(fmt::join(saved.attachment_names, ", "))),
                             io::quote(fmt::to_string(fmt::join(own, ", ")))));
  hybrid::State state = saved.state;
  for (std::size_t i = 0; i < saved.attachment_names.size(); ++i) {
    const std::vector<hybrid::LawState> &states = model.layout().laws[i].law.states;
    const int number = state.attachments.at(i).state;
    if (number < 0 || number >= std::ssize(states) ||
        states[number].name != saved.state_names.at(i))
      refuse_state(fmt::format("{} has no state {} with the number {}", saved.attachment_names[i],
                               io::quote(saved.state_names.at(i)), number));
  }
  if (model.description().oscillator)
    state.phase = static_cast<hybrid::TipPhase>(state.attachments.front().state);
  state.motion = motion_in(model, saved);
  state.time = model.layout().has_steady_loads() ? std::nullopt : std::optional(saved.time);
  return state;
}

std::string to_json(const State &state) {
  const auto list = [](const Eigen::VectorXd &all) { return std::vector(all.begin(), all.end()); };
  const hybrid::Motion &motion = state.state.motion;
  nlohmann::json root = io::new_json_document(state_format);
  root.update({{"time", state.time},
               {"forcing_phase", state.state.forcing_phase},
               {"basis", hybrid::basis_number(motion)},
               {"position", list(motion.position)},
               {"velocity", list(motion.velocity)},
               {"attachments", nlohmann::json::array()},
               {"fields",
                {{"points", list(state.points)},
                 {"displacement", list(state.fields.col(0))},
                 {"velocity", list(state.fields.col(1))}}}});
  for (std::size_t i = 0; i < state.attachment_names.size(); ++i)
    root["attachments"].push_back({{"name", state.attachment_names[i]},
                                   {"state", state.state_names.at(i)},
                                   {"state_number", state.state.attachments.at(i).state},
                                   {"slider", state.state.attachments.at(i).slider}});
  return root.dump(1) + '\n';
}

State parse_state(std::string_view text, const std::string &name) {
  State saved;
  try {
    io::read_json_document(text, state_format,
                           [&saved](const nlohmann::json &root) { saved = state_from(root); });
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
  return saved;
}

State read_state(const std::filesystem::path &file) {
  // That of the implicit flow on some ten million rows.
  constexpr std::size_t largest = 512 * io::mebibyte;
  return parse_state(io::read_text(file, largest), file.string());
}

} // namespace kickbeam::analysis
