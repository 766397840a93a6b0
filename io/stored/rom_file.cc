#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/json_document.h>
#include <kickbeam/io/rom_file.h>
#include <kickbeam/io/text_file.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <ostream>

namespace kickbeam::io {
namespace {

constexpr JsonFormat rom_format{"kickbeam-rom", 2, "a rom.json of kickbeam reduce"};

nlohmann::json json_of_vector(const Eigen::VectorXd &vector) {
  return std::vector<double>(vector.begin(), vector.end());
}

nlohmann::json json_of_columns(const Eigen::MatrixXd &matrix) {
  nlohmann::json columns = nlohmann::json::array();
  for (Eigen::Index j = 0; j < matrix.cols(); ++j)
    columns.push_back(json_of_vector(matrix.col(j)));
  return columns;
}

[[noreturn]] void refuse_damaged_rom(std::string_view cause) {
  throw InputError(fmt::format("it is damaged: {}", cause));
}

Eigen::VectorXd vector_of_json(const nlohmann::json &list, std::string_view key,
                               Eigen::Index size) {
  const auto values = list.get<std::vector<double>>();
  if (std::ssize(values) != size)
    refuse_damaged_rom(
        fmt::format("'{}' has a list of {} numbers, and needs {}", key, values.size(), size));
  return Eigen::Map<const Eigen::VectorXd>(values.data(), size);
}

Eigen::MatrixXd columns_of_json(const nlohmann::json &parent, const char *key, Eigen::Index rows,
                                Eigen::Index count) {
  const nlohmann::json &lists = parent.at(key);
  if (!lists.is_array() || std::ssize(lists) != count)
    refuse_damaged_rom(fmt::format("'{}' needs {} lists, one for each shape", key, count));
  // Memory is taken only for numbers that are really there.
  std::vector<Eigen::VectorXd> columns;
  for (const nlohmann::json &list : lists)
    columns.push_back(vector_of_json(list, key, rows));
  Eigen::MatrixXd matrix(rows, count);
  for (Eigen::Index j = 0; j < count; ++j)
    matrix.col(j) = columns[j];
  return matrix;
}

int count_of_json(const nlohmann::json &parent, const char *key, int least, int most) {
  const nlohmann::json &count = parent.at(key);
  if (!count.is_number_integer() || count < least || count > most)
    refuse_damaged_rom(fmt::format("'{}' must be a whole number from {} to {}", key, least, most));
  return count.get<int>();
}

rom::PiecewisePolynomials shapes_of_json(const nlohmann::json &json, int dimension,
                                         const Ends &ends) {
  const hybrid::Resolution resolution{json.at("breaks").get<std::vector<double>>(),
                                      count_of_json(json, "degree", 2, 256)};
  const Eigen::Index rows = (std::ssize(resolution.breaks) - 1) * (resolution.degree + 1);
  rom::PiecewisePolynomials shapes(resolution,
                                   columns_of_json(json, "coefficients", rows, dimension));
  if (!(shapes.orthonormality_error() < 1e-9))
    refuse_damaged_rom("its shapes are not orthonormal");
  if (!(shapes.admissibility_error(ends) < 1e-3))
    refuse_damaged_rom("its shapes are not smooth, or do not meet the supports");
  return shapes;
}

nlohmann::json json_of_training(const rom::Training &training) {
  nlohmann::json json{{"critical_damping", json_of_columns(training.critical_damping)},
                      {"numbers", training.numbers}};
  if (!training.frequencies.empty())
    json["frequencies"] = training.frequencies;
  if (!training.digest.empty())
    json.update({{"digest", training.digest},
                 {"inertia", json_of_columns(training.inertia)},
                 {"base_direction", training.base_direction}});
  if (training.damping.size() > 0)
    json["damping"] = json_of_columns(training.damping);
  if (training.dof_shapes.size() > 0)
    json["dof_shapes"] = json_of_columns(training.dof_shapes);
  else
    json["ends"] = {name(training.ends[0]), name(training.ends[1])};
  return json;
}

rom::Training training_of_json(const nlohmann::json &json, int dimension) {
  rom::Training training{.critical_damping =
                             columns_of_json(json, "critical_damping", dimension, dimension),
                         .numbers = json.at("numbers").get<std::map<std::string, double>>(),
                         .frequencies = json.value("frequencies", std::vector<double>{}),
                         .digest = json.value("digest", "")};
  if (!training.digest.empty()) {
    training.inertia = columns_of_json(json, "inertia", dimension, 1);
    training.base_direction = count_of_json(json, "base_direction", 0, 3);
  }
  if (json.contains("damping"))
    training.damping = columns_of_json(json, "damping", dimension, dimension);
  for (const Eigen::MatrixXd *damping : {&training.critical_damping, &training.damping})
    if (!damping->isApprox(damping->transpose(), 1e-6))
      refuse_damaged_rom("its damping is not symmetric");
  if (json.contains("dof_shapes")) {
    training.dof_shapes =
        columns_of_json(json, "dof_shapes", std::ssize(json.at("dof_shapes").at(0)), dimension);
    return training;
  }
  for (const int end : {0, 1}) {
    const auto *const found =
        std::ranges::find(end_names, json.at("ends").at(end).get<std::string>());
    if (found == end_names.end())
      refuse_damaged_rom("it has an unknown kind of end");
    training.ends.at(end) = static_cast<End>(found - end_names.begin());
  }
  return training;
}

/// The other two matrices depend on the beam, and rom::discretize() checks them against it.
void require_consistent_matrices(const rom::ReducedModel &reduced) {
  const hybrid::BeamMatrices &matrices = reduced.matrices;
  const Eigen::VectorXd tip =
      reduced.shapes.shapes(Eigen::VectorXd::Constant(1, reduced.shapes.length())).transpose();
  if (!matrices.viscous.isIdentity(1e-9) ||
      !((matrices.tip - tip).norm() <=
        1e-9 * (tip.norm() + 1 / std::sqrt(reduced.shapes.length()))))
    refuse_damaged_rom("its matrices do not belong to its shapes");
}

rom::ReducedModel rom_of_json(const nlohmann::json &root) {
  const int dimension = count_of_json(root, "dimension", 1, 1000);
  const nlohmann::json &matrices = root.at("matrices");
  const auto matrix = [&](const char *key) {
    return columns_of_json(matrices, key, dimension, dimension);
  };
  rom::ReducedModel reduced{.matrices = {.mass = matrix("mass"), .bending = matrix("bending")}};
  if (root.contains("training")) {
    reduced.training = training_of_json(root.at("training"), dimension);
    if (reduced.training->dof_shapes.size() > 0)
      return reduced;
  } else {
    Case trained{.oscillator = hybrid::Oscillator{}};
    for (const CaseNumber &number : hybrid::oscillator_numbers())
      trained =
          with_number(trained, number.name, root.at("trained_on").at(number.name).get<double>());
    reduced.trained_on = trained.oscillator.value();
    hybrid::validate(reduced.trained_on);
  }
  reduced.shapes = shapes_of_json(root.at("shapes"), dimension,
                                  reduced.training ? reduced.training->ends : cantilever_ends);
  reduced.matrices.viscous = matrix("viscous");
  reduced.matrices.tip = vector_of_json(matrices.at("tip"), "tip", dimension);
  require_consistent_matrices(reduced);
  return reduced;
}

} // namespace

void write_rom(std::ostream &stream, const rom::ReducedModel &reduced) {
  nlohmann::json root = new_json_document(rom_format);
  root["dimension"] = reduced.size();
  if (reduced.training) {
    root["training"] = json_of_training(*reduced.training);
  } else {
    // Earlier releases can read it.
    root["format_version"] = 1;
    for (const CaseNumber &number : hybrid::oscillator_numbers(reduced.trained_on))
      root["trained_on"][number.name] = number.value;
  }
  root["matrices"] = {{"mass", json_of_columns(reduced.matrices.mass)},
                      {"bending", json_of_columns(reduced.matrices.bending)}};
  if (reduced.shapes.size() > 0) {
    root["shapes"] = {{"breaks", reduced.shapes.resolution().breaks},
                      {"degree", reduced.shapes.resolution().degree},
                      {"coefficients", json_of_columns(reduced.shapes.coefficients())}};
    root["matrices"]["viscous"] = json_of_columns(reduced.matrices.viscous);
    root["matrices"]["tip"] = json_of_vector(reduced.matrices.tip);
  }
  stream << root.dump(1, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
}

rom::ReducedModel parse_rom(std::string_view text, const std::string &name) {
  rom::ReducedModel reduced;
  try {
    read_json_document(text, rom_format,
                       [&](const nlohmann::json &root) { reduced = rom_of_json(root); });
  } catch (const InputError &error) {
    throw InputError(fmt::format("{} cannot serve as a reduced model: {}", name, error.what()));
  }
  return reduced;
}

rom::ReducedModel read_rom(const std::filesystem::path &file) {
  return parse_rom(read_text(file, 2048 * mebibyte), file.string());
}

} // namespace kickbeam::io
