#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::io {
namespace {

std::string toml_value(double number) {
  const std::string text = format_number(number);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

std::string toml_value(const std::string &text) {
  std::string result = "\"";
  for (const char letter : valid_utf8(text)) {
    if (const auto code = static_cast<unsigned char>(letter); code < 0x20 || code == 0x7F)
      result += fmt::format("\\u{:04X}", code);
    else
      result.append(letter == '"' || letter == '\\' ? "\\" : "") += letter;
  }
  return result + '"';
}

std::string toml_value(End end) {
  return toml_value(std::string(name(end)));
}

template <typename List>
std::string toml_list(const List &list) {
  std::string text;
  for (const auto &value : list)
    text += (text.empty() ? "" : ", ") + toml_value(value);
  return '[' + text + ']';
}

std::string toml_value(const std::vector<double> &numbers) {
  return toml_list(numbers);
}

template <typename... Types>
std::string toml_value(const std::variant<Types...> &any) {
  return std::visit([](const auto &value) { return toml_value(value); }, any);
}

std::string toml_value(const fem::Property &property) {
  return toml_value(property.value);
}

std::string toml_value(const Eigen::MatrixXd &matrix) {
  std::string text = "[\n";
  for (const auto &row : matrix.rowwise())
    text += "  " + toml_value(std::vector(row.begin(), row.end())) + ",\n";
  return text + ']';
}

std::string toml_value(const std::filesystem::path &file) {
  return toml_value(std::filesystem::absolute(file).string());
}

std::string toml_value(const MatrixSource &source) {
  return source.file.empty() ? toml_value(source.rows) : toml_value(source.file);
}

template <typename Value>
std::string toml_line(std::string_view key, const Value &value) {
  return fmt::format("{} = {}\n", key, toml_value(value));
}

template <typename Value>
std::string toml_line(std::string_view key, const std::optional<Value> &value) {
  return value ? toml_line(key, *value) : "";
}

std::string beam_tables(const CaseFile &problem, bool has_ends) {
  const fem::BeamDescription &beam = problem.beam;
  std::string text = "\n[beam]\n";
  if (has_ends)
    text += fmt::format("ends = {}\n", toml_list(beam.ends));
  if (beam.planes > 1)
    text += fmt::format("planes = {}\n", beam.planes);
  text += toml_line("length", problem.mesh_file ? beam.length : beam.length.value_or(1.0));
  text += toml_line("bending_stiffness", beam.bending_stiffness);
  text += toml_line("mass_per_length", beam.mass_per_length);
  text += toml_line("mesh", problem.mesh_file);
  for (const fem::Section &section : beam.sections)
    text += "\n[[beam.section]]\n" + toml_line("from", section.from) + toml_line("to", section.to) +
            toml_line("group", section.group) +
            toml_line("bending_stiffness", section.bending_stiffness) +
            toml_line("mass_per_length", section.mass_per_length);
  return text;
}

std::string matrices_table(const CaseFile &problem) {
  const Matrices &written = problem.matrices.value();
  const MatrixFiles files = problem.matrix_files.value_or(
      MatrixFiles{{.rows = written.mass}, {.rows = written.stiffness}, {.rows = written.damping}});
  return "\n[matrices]\n" + toml_line("mass", files.mass) +
         toml_line("stiffness", files.stiffness) +
         (files.damping.is_given() ? toml_line("damping", files.damping) : "") +
         toml_line("dofs", files.dofs) + toml_line("geometry", files.geometry) +
         (files.fixed.empty() ? "" : toml_line("fixed", files.fixed)) +
         (files.holds_stiff_rows ? "" : "stiff_rows = \"free\"\n");
}

/// The value of a @p key that an @p entry has.
std::string toml_value(const Entry &entry, const hybrid::Key &key) {
  const Attachment::Value &value = entry.values.at(key.name);
  const auto *const text = std::get_if<std::string>(&value);
  if (text != nullptr && entry.kind == "signal" && std::ranges::count(key.choices, "true") > 0)
    return *text;
  if (text != nullptr && key.is_text && (key.is_list || key.name == "file"))
    return toml_value(std::filesystem::path(*text));
  if (!key.is_list || !entry.contents || !entry.contents->record)
    return toml_value(value);
  const hybrid::Record &record = *entry.contents->record;
  std::vector<double> numbers = record.values();
  for (std::size_t i = 0; key.name == "times" && i < numbers.size(); ++i)
    numbers[i] = record.time(i);
  return toml_value(numbers);
}

std::string entry_tables(const std::vector<Entry> &entries) {
  std::string text;
  for (Entry entry : entries) {
    hybrid::spell_out_defaults(entry);
    text += fmt::format("\n[[{}]]\n", entry.kind);
    if (!entry.name.empty())
      text += toml_line("name", entry.name);
    for (const hybrid::Key &key : hybrid::keys_of(entry))
      if (entry.has(key.name))
        text += fmt::format("{} = {}\n", key.name, toml_value(entry, key));
  }
  return text;
}

/// The oldest that holds a case, so that earlier releases and their checkpoints still know it.
int version_for(const Case &problem) {
  const auto is_newer = [](const Attachment &attachment) {
    const bool is_force = attachment.kind == "force";
    const auto is_new_key = [&](const hybrid::Key &key) {
      // Version 2 has no law without these two.
      if (key.is_optional && (key.name == "stiffness" || key.name == "limit"))
        return !attachment.has(key.name);
      return key.is_optional && attachment.has(key.name) && key.name != "at" &&
             (is_force || key.name != "against");
    };
    return (hybrid::is_load(attachment) && !is_force) || attachment.kind == "formula" ||
           attachment.kind == "ring" ||
           std::ranges::any_of(keys_of(hybrid::kind_named(attachment.kind)), is_new_key);
  };
  if (!problem.signals.empty() || !problem.probes.empty() || problem.beam.planes > 1 ||
      std::ranges::any_of(problem.attachments, is_newer))
    return 3;
  return hybrid::is_oscillator_alone(problem) && !problem.output ? 1 : 2;
}

std::string tables_of_version_2(const Case &problem) {
  std::string text = "\n[damping]\n" +
                     toml_line("mass_proportional", problem.damping.mass_proportional) +
                     toml_line("stiffness_proportional", problem.damping.stiffness_proportional) +
                     toml_line("ratio", problem.damping.ratio);
  if (problem.damping.assembled_ratio != 0.0)
    text += toml_line("assembled_ratio", problem.damping.assembled_ratio);
  return text + entry_tables(problem.attachments) + "\n[forcing]\n" +
         toml_line("frequency", problem.forcing.frequency) +
         toml_line("base_acceleration", problem.forcing.base_acceleration) +
         (problem.forcing.base_direction > 0
              ? fmt::format("base_direction = {}\n", problem.forcing.base_direction)
              : "") +
         (problem.output || problem.output_direction > 1 ? "\n[output]\n" : "") +
         toml_line("at", problem.output) + (problem.output_direction > 1 ? "direction = 2\n" : "");
}

} // namespace

std::string to_toml(const CaseFile &problem) {
  const bool is_version_1 = version_for(problem) == 1;
  std::string text = fmt::format("format_version = {}\n", version_for(problem));
  if (problem.oscillator) {
    text += "\n[oscillator]\n";
    for (const CaseNumber &number : hybrid::oscillator_numbers(*problem.oscillator))
      text += toml_line(number.name, number.value);
  }
  if (problem.start)
    text += "\n[start]\n" + toml_line("position", problem.start->position) +
            toml_line("velocity", problem.start->velocity);
  text += problem.matrices ? matrices_table(problem) : beam_tables(problem, !is_version_1);
  return is_version_1 ? text
                      : text + tables_of_version_2(problem) + entry_tables(problem.signals) +
                            entry_tables(problem.probes);
}

} // namespace kickbeam::io
