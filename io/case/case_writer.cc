#include <kickbeam/io/case.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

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

std::string toml_value(const fem::Property &property) {
  return std::visit([](const auto &value) { return toml_value(value); }, property.value);
}

template <typename Value>
std::string toml_line(std::string_view key, const Value &value) {
  return fmt::format("{} = {}\n", key, toml_value(value));
}

template <typename Value>
std::string toml_line(std::string_view key, const std::optional<Value> &value) {
  return value ? toml_line(key, *value) : "";
}

} // namespace

std::string to_toml(const Case &problem) {
  std::string text = fmt::format("format_version = {}\n\n[oscillator]\n", case_format_version);
  for (const hybrid::Parameter &parameter : hybrid::parameters())
    text += toml_line(parameter.name, problem.oscillator.*parameter.member);
  if (problem.start)
    text += "\n[start]\n" + toml_line("position", problem.start->position) +
            toml_line("velocity", problem.start->velocity);

  const fem::BeamDescription &beam = problem.beam;
  text += "\n[beam]\n";
  text += toml_line("length", problem.mesh_file ? beam.length : beam.length.value_or(1.0));
  text += toml_line("bending_stiffness", beam.bending_stiffness);
  text += toml_line("mass_per_length", beam.mass_per_length);
  if (problem.mesh_file)
    text += toml_line("mesh", std::filesystem::absolute(*problem.mesh_file).string());
  for (const fem::Section &section : beam.sections)
    text += "\n[[beam.section]]\n" + toml_line("from", section.from) + toml_line("to", section.to) +
            toml_line("group", section.group) +
            toml_line("bending_stiffness", section.bending_stiffness) +
            toml_line("mass_per_length", section.mass_per_length);
  return text;
}

} // namespace kickbeam::io
