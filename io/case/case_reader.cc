#include "case/case_draft.h"
#include "case/toml_text.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/case_entries.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/text_file.h>

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <map>

namespace kickbeam::io {
namespace {

/// Room for the most probes that a case may have.
constexpr std::size_t max_case_bytes = 16 * mebibyte;

toml::table parse_toml(std::string_view bytes, const std::string &name) {
  const std::string text = tidy_toml(decode_text(bytes, name));
  limit_toml_nesting(text, name);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error &error) {
    const std::size_t line = error.source().begin.line;
    throw InputError(
        fmt::format("{}, line {}: {}", name, line,
                    diagnose_toml_line(text, line)
                        .value_or("not valid TOML. " + valid_utf8(error.description()))));
  }
}

std::string text_of(const toml::node &node, const Assignment &given) {
  if (node.is_string() && node.as_string()->get().find('\0') == std::string::npos)
    return node.as_string()->get();
  if (node.is_boolean() && given.key.starts_with("signal."))
    return node.as_boolean()->get() ? "true" : "false";
  if (node.is_integer())
    return std::to_string(node.as_integer()->get());
  if (node.is_floating_point())
    return format_number(node.as_floating_point()->get());
  throw InputError(fmt::format("{}: {} must be a number, or a text in quotes where it takes text",
                               given.place, given.key));
}

Assignment with_value(Assignment given, const toml::node &node) {
  if (!node.is_array()) {
    given.value = text_of(node, given);
    return given;
  }
  const auto add_row = [&given](const toml::array &row) {
    std::vector<std::string> &texts = given.rows->emplace_back();
    for (const toml::node &entry : row)
      texts.push_back(text_of(entry, given));
  };
  given.rows.emplace();
  if (node.is_homogeneous(toml::node_type::array))
    for (const toml::node &row : *node.as_array())
      add_row(*row.as_array());
  else
    add_row(*node.as_array());
  return given;
}

/// Passes the keys of a parsed file to a draft, in the order of the file.
class CaseFileWalk {
public:
  CaseFileWalk(CaseDraft &draft, std::filesystem::path file)
      : draft_(draft), file_(std::move(file)) {}

  void visit_table(const toml::table &table, const std::string &prefix,
                   std::optional<std::size_t> entry = {}) {
    std::multimap<std::size_t, std::pair<std::string, const toml::node *>> by_line;
    for (const auto &[key, node] : table)
      by_line.emplace(node.source().begin.line,
                      std::pair(canonical_key(prefix + std::string(trim(key.str()))), &node));
    for (const auto &[line, named] : by_line)
      visit(named.first, *named.second, entry);
  }

private:
  std::string place_of(const toml::node &node) const {
    return fmt::format("{}, line {}", file_.string(), node.source().begin.line);
  }

  void visit(const std::string &name, const toml::node &node, std::optional<std::size_t> entry) {
    if (is_repeatable(name) &&
        (node.is_array_of_tables() || (node.is_array() && node.as_array()->empty()))) {
      for (const toml::node &each : *node.as_array())
        visit(name, each, entry);
    } else if (node.is_table() && holds_constants(name) && entry) {
      for (const auto &[key, value] : *node.as_table())
        draft_.assign_once(with_value({.key = name,
                                       .place = place_of(value),
                                       .entry = *entry,
                                       .constant = std::string(trim(key.str()))},
                                      value),
                           fmt::format("line {}", value.source().begin.line));
    } else if (node.is_table()) {
      const std::size_t opened = draft_.open(name, place_of(node));
      visit_table(*node.as_table(), name + '.',
                  is_repeatable(name) ? std::optional(opened) : std::nullopt);
    } else if (node.is_array_of_tables()) {
      require_known_table(name, place_of(node));
      throw InputError(fmt::format("{}: write [{}] in single brackets", place_of(node), name));
    } else {
      visit_value(name, node, entry);
    }
  }

  void visit_value(const std::string &name, const toml::node &node,
                   std::optional<std::size_t> entry) {
    const std::string place = place_of(node);
    require_known_key(name, place);
    if (!entry && is_repeatable(table_of(name)))
      throw InputError(fmt::format("{}: {} belongs below [[{}]]", place, name, table_of(name)));
    draft_.assign_once(with_value({.key = name,
                                   .place = place,
                                   .folder = file_.parent_path(),
                                   .entry = entry.value_or(0)},
                                  node),
                       fmt::format("line {}", node.source().begin.line));
  }

  CaseDraft &draft_;
  std::filesystem::path file_;
};

Assignment parse_setting(const std::string &setting) {
  const std::string place = "--set " + quote(setting);
  const std::size_t equals = setting.find('=');
  if (equals == std::string::npos)
    throw InputError(fmt::format("{}: write NAME=VALUE, as in kick=12.6", place));
  const std::string key = key_of_setting(setting);
  std::string_view value = trim(std::string_view(setting).substr(equals + 1));
  if (value.starts_with('[') && key != "beam.mesh")
    return with_value({.key = key, .place = place},
                      parse_toml(fmt::format("list = {}", value), place).at("list"));
  if (value.size() >= 2 && value.find_first_of("\"'") == 0 && value.back() == value.front())
    value = value.substr(1, value.size() - 2);
  const std::string_view name = trim(std::string_view(setting).substr(0, equals));
  Assignment given{key, std::string(value), place};
  given.constant = name.substr(name.rfind('.') + 1);
  return given;
}

CaseDraft draft_of(std::string_view bytes, const std::filesystem::path &file) {
  CaseDraft draft;
  draft.problem.name = file.string();
  CaseFileWalk(draft, file).visit_table(parse_toml(bytes, file.string()), "");
  return draft;
}

CaseFile unchecked_case(CaseDraft draft, const std::vector<std::string> &settings) {
  draft.has_new_tables = draft.has_new_tables || draft.problem.given_keys.contains("beam.ends");
  for (const std::string &setting : settings)
    draft.change(parse_setting(setting));
  return draft.finish();
}

bool names_files(const Case &problem) {
  const auto names_one = [](const Entry &entry) {
    return std::ranges::any_of(std::array{"file", "vector", "row"}, [&entry](const char *key) {
      return entry.has(key) && std::holds_alternative<std::string>(entry.values.at(key));
    });
  };
  return std::ranges::any_of(problem.attachments, names_one) ||
         std::ranges::any_of(problem.signals, names_one) ||
         std::ranges::any_of(problem.probes, names_one);
}

/// Reads the mesh, the matrices and the records that it lacks, and validates it.
CaseFile completed(CaseFile problem, const std::optional<std::filesystem::path> &projection_file,
                   std::optional<double> spare_frequency) {
  if (problem.mesh_file && !problem.beam.mesh)
    problem.beam.mesh = read_mesh(*problem.mesh_file);
  if (problem.matrix_files && !problem.matrices->imported)
    problem.matrices->imported = import_matrices(*problem.matrix_files, projection_file);
  read_contents(problem);
  try {
    validated(problem);
  } catch (const MissingFrequency &) {
    if (!spare_frequency)
      throw;
    problem.forcing.frequency = *spare_frequency;
    problem.has_spare_frequency = true;
    validated(problem);
  }
  return problem;
}

} // namespace

std::string key_of_setting(std::string_view setting) {
  return canonical_key(setting.substr(0, setting.find('=')));
}

CaseFile parse_case(std::string_view bytes, const std::filesystem::path &file,
                    const std::vector<std::string> &settings) {
  CaseFile problem = unchecked_case(draft_of(bytes, file), settings);
  if (!problem.mesh_file && !problem.matrix_files && !names_files(problem))
    validated(problem);
  return problem;
}

CaseFile read_case(const std::optional<std::filesystem::path> &file,
                   const std::vector<std::string> &settings,
                   const std::optional<std::filesystem::path> &projection_file,
                   std::optional<double> spare_frequency) {
  const std::string bytes = file ? read_bytes(*file, max_case_bytes) : "";
  return completed(unchecked_case(draft_of(bytes, file.value_or("")), settings), projection_file,
                   spare_frequency);
}

CaseFile case_of(const std::vector<CaseEntry> &entries, const std::vector<std::string> &settings,
                 const std::optional<std::filesystem::path> &projection_file,
                 std::optional<double> spare_frequency) {
  CaseDraft draft;
  draft.problem.name = "case";
  std::string table;
  std::size_t opened = 0;
  for (const auto &[key, place, value] : entries) {
    Assignment given{.key = canonical_key(key), .place = place};
    if (std::holds_alternative<bool>(value) && holds_constants(given.key))
      continue;
    if (holds_constants(table_of(given.key))) {
      given.key = table_of(given.key);
      given.constant = key.substr(key.rfind('.') + 1);
    }
    if (const bool *const is_listed = std::get_if<bool>(&value)) {
      table = given.key;
      opened = draft.open(table, place);
      if (*is_listed && !is_repeatable(table))
        throw InputError(fmt::format("{}: a case has one {}, and no list of them", place, table));
      continue;
    }
    // An empty list of attachments.
    if (const auto *const rows = std::get_if<CaseEntry::Rows>(&value);
        rows != nullptr && *rows == CaseEntry::Rows(1) && is_repeatable(given.key))
      continue;
    require_known_key(given.key, place);
    if (const std::string own = table_of(given.key); is_repeatable(own) && own != table)
      throw InputError(fmt::format("{}: {} belongs in an entry of {}", place, given.key, own));
    given.entry = opened;
    if (const auto *const text = std::get_if<std::string>(&value))
      given.value = *text;
    else if (const auto *const numbers = std::get_if<std::vector<double>>(&value))
      given.numbers = *numbers;
    else
      given.rows = std::get<CaseEntry::Rows>(value);
    draft.assign_once(given, place);
  }
  return completed(unchecked_case(draft, settings), projection_file, spare_frequency);
}

CaseFile with_settings(const CaseFile &problem, const std::vector<std::string> &settings) {
  return completed(unchecked_case(CaseDraft(problem), settings), std::nullopt,
                   problem.has_spare_frequency ? std::optional(problem.forcing.frequency)
                                               : std::nullopt);
}

} // namespace kickbeam::io
