// The only file that includes CLI11.

#include "command_line.h"

#include "self_description.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/text.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace kickbeam::cli {
namespace {

std::string overview() {
  std::string text =
      fmt::format("kickbeam {}.\n\nUsage: kickbeam COMMAND [CASE.toml] [options]\n\nCommands:\n",
                  program_summary);
  for (const Command &command : analysis::all_commands())
    text += fmt::format("  {:<10}{}\n", command.name, command.summary);
  return text + "\nA case file describes the structure, its stops and friction, and its loads. "
                "Without one, a\n"
                "command works on the kicked oscillator of Bhattacharyya and Cusumano (2025).\n"
                "For a command's options and examples: kickbeam COMMAND --help\n"
                "Also: kickbeam --version, --man, or --completion bash|zsh";
}

void declare(CLI::App &app, const std::vector<Option> &options, const std::string &group) {
  for (const Option &option : options) {
    // With the names before it, it fits 100 columns.
    constexpr std::size_t width = 73;
    const std::string help =
        fmt::format("{}", fmt::join(io::wrapped(option.description(), width), "\n"));
    CLI::Option *declared = option.value_name.empty()
                                ? app.add_flag(option.name, help)->disable_flag_override()
                                : app.add_option(option.name, CLI::callback_t(), help);
    declared->type_name(option.value_name)->take_all()->group(group);
  }
}

[[noreturn]] void refuse_argument(const std::string &argument, const std::vector<Option> &options) {
  if (!argument.starts_with('-'))
    throw InputError(fmt::format("unexpected argument {}: a command takes one case file, and "
                                 "each option one value",
                                 io::quote(argument)));
  const std::string flag = argument.substr(0, argument.find('='));
  for (const CaseNumber &parameter : hybrid::oscillator_numbers())
    if (io::key_of_setting(flag.substr(std::min<std::size_t>(2, flag.size()))) ==
        fmt::format("oscillator.{}", parameter.name))
      throw InputError(fmt::format("unknown option {}. Did you mean '--set {}=VALUE'?",
                                   io::quote(flag), parameter.name));
  std::vector<std::string> names;
  names.reserve(options.size() + 1);
  for (const Option &option : options)
    names.push_back(option.name);
  names.emplace_back("--help");
  throw InputError(fmt::format("unknown option {}. {}", io::quote(flag), suggest(flag, names)));
}

void read_values(const Option &option, const std::vector<std::string> &values) {
  if (values.empty() && option.is_required())
    throw InputError(
        fmt::format("{} {} is required: {}", option.name, option.value_name, option.help));
  for (const std::string &value : values) {
    if (!option.value_name.empty() && (value.empty() || value.starts_with("--")))
      throw InputError(fmt::format("{0} needs a value: {0} {1}", option.name, option.value_name));
    if (!option.is_repeatable() && value != values.front())
      throw InputError(fmt::format("{} is given twice, as {} and as {}", option.name,
                                   io::quote(values.front()), io::quote(value)));
    option.set(option.value_name.empty() ? Option::Value(true) : value);
  }
}

Request parse_command(Command command, std::vector<std::string> arguments,
                      const std::vector<Option> &common) {
  CLI::App app(command.summary + '.', "kickbeam " + command.name);
  app.allow_extras();
  app.get_formatter()->column_width(26);
  app.add_option("CASE", CLI::callback_t(),
                 "The case file, in TOML; default: the kicked oscillator of the paper");
  std::vector<Option> options = command.options;
  declare(app, options, "Options");
  declare(app, common, "Options of every command");
  options.insert(options.end(), common.begin(), common.end());

  try {
    std::reverse(arguments.begin(), arguments.end());
    app.parse(arguments);
  } catch (const CLI::CallForHelp &) {
    std::string text = app.help() + "Examples:";
    for (const std::string &example : command.examples)
      text += "\n  " + example;
    return {.text = text};
  } catch (const CLI::ParseError &error) {
    throw InputError(fmt::format("{}. See kickbeam {} --help", error.what(), command.name));
  }
  for (const std::string &extra : app.remaining())
    if (extra != "--")
      refuse_argument(extra, options);
  for (const Option &option : options)
    read_values(option, app.get_option(option.name)->results());

  Request request{std::move(command)};
  if (app.count("CASE") > 0)
    request.case_file = app.get_option("CASE")->results().front();
  return request;
}

} // namespace

Request parse_command_line(std::vector<std::string> arguments, const std::vector<Option> &common) {
  if (arguments.empty())
    throw InputError("no command given.\n\n" + overview());
  const std::string first = arguments.front();
  arguments.erase(arguments.begin());
  if (first == "--version")
    return {.text = "kickbeam " KICKBEAM_VERSION};
  if (first == "--man")
    return {.text = man_page(common)};
  if (first == "--completion")
    return {.text = completion_script(arguments.empty() ? "" : arguments.front(), common)};
  if (first != "--help" && first != "-h" && first != "help")
    return parse_command(analysis::command_named(first), std::move(arguments), common);
  if (arguments.empty())
    return {.text = overview()};
  return parse_command(analysis::command_named(arguments.front()), {"--help"}, common);
}

} // namespace kickbeam::cli
