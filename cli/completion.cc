#include "self_description.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace kickbeam::cli {
namespace {

/// What an option's value can be completed from, by the name that the help gives it.
enum class Completion { none, words, files, folders };

Completion completion_of(const Option &option) {
  const std::string &value = option.value_name;
  if (value.find("FILE") != std::string::npos || value.ends_with(".json"))
    return Completion::files;
  if (value == "DIR")
    return Completion::folders;
  return value.find('|') != std::string::npos ? Completion::words : Completion::none;
}

std::string words_of(const Option &option) {
  std::string words = option.value_name;
  std::ranges::replace(words, '|', ' ');
  return words;
}

std::vector<Option> all_options(const Command &command, const std::vector<Option> &common) {
  std::vector<Option> options = command.options;
  options.insert(options.end(), common.begin(), common.end());
  options.push_back({.name = "--help", .help = "Show the options and some examples"});
  return options;
}

std::string bash_script(const std::vector<Option> &common) {
  std::string names;
  std::string cases;
  for (const Command &command : analysis::all_commands()) {
    std::string flags;
    std::string values;
    for (const Option &option : all_options(command, common)) {
      flags += ' ' + option.name;
      const std::array<std::string, 4> sources{"-W ''", "-W '" + words_of(option) + "'", "-f",
                                               "-d"};
      if (!option.value_name.empty())
        values += fmt::format("    {}) source=({}) ;;\n", option.name,
                              sources.at(static_cast<std::size_t>(completion_of(option))));
    }
    names += command.name + ' ';
    cases += fmt::format("  {})\n    flags='{}'\n    case $option in\n{}    esac\n    ;;\n",
                         command.name, flags.substr(1), values);
  }
  return fmt::format(R"(# Completion of kickbeam for bash.
_kickbeam() {{
  local word=$2 option=$3 flags source=()
  [[ $option == = ]] && option=${{COMP_WORDS[COMP_CWORD - 2]}}
  case ${{COMP_WORDS[1]}} in
{1}  --completion) source=(-W 'bash zsh') ;;
  esac
  if ((COMP_CWORD == 1)) || [[ ${{COMP_WORDS[1]}} == help ]]; then
    source=(-W '{0}--help --version --man --completion')
  elif ((${{#source[@]}} == 0)) && [[ $word == -* ]]; then
    source=(-W "$flags")
  elif ((${{#source[@]}} == 0)); then
    source=(-o plusdirs -f -X '!*.toml')
  fi
  [[ ${{source[0]}} == -W ]] || compopt -o filenames 2>/dev/null
  mapfile -t COMPREPLY < <(compgen "${{source[@]}}" -- "$word")
}}
complete -F _kickbeam kickbeam)",
                     names, cases);
}

/// For a description of _arguments, within single quotes.
std::string zsh_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '[' || letter == ']' || letter == ':' || letter == '\\')
      escaped += '\\';
    escaped += letter == '\'' ? R"('\'')" : std::string(1, letter);
  }
  return escaped;
}

std::string zsh_script(const std::vector<Option> &common) {
  std::string names;
  std::string cases;
  for (const Command &command : analysis::all_commands()) {
    names += fmt::format("  '{}:{}'\n", command.name, zsh_text(command.summary));
    cases += command.name + ") _arguments '1::case file:_files -g \"*.toml\"'";
    for (const Option &option : all_options(command, common)) {
      const std::array<std::string, 4> actions{" ", '(' + words_of(option) + ')', "_files",
                                               "_files -/"};
      const bool has_value = !option.value_name.empty();
      cases += fmt::format(
          " \\\n  '{}{}{}[{}]{}'", option.is_repeatable() ? "*" : "", option.name,
          has_value ? "=" : "", zsh_text(option.description()),
          has_value ? fmt::format(":{}:{}", zsh_text(option.value_name),
                                  actions.at(static_cast<std::size_t>(completion_of(option))))
                    : "");
    }
    cases += " ;;\n";
  }
  return fmt::format(R"(#compdef kickbeam
local -a commands=(
{})
if ((CURRENT == 2)); then
  _describe command commands
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac)",
                     names, cases);
}

} // namespace

std::string completion_script(const std::string &shell, const std::vector<Option> &common) {
  if (shell != "bash" && shell != "zsh")
    throw InputError(fmt::format("--completion needs bash or zsh, but has {}", io::quote(shell)));
  return shell == "bash" ? bash_script(common) : zsh_script(common);
}

} // namespace kickbeam::cli
