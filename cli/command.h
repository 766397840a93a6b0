#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kickbeam::cli {

class Context;

/// One flag of the command line.
struct Option {
  /// With its dashes: "--count".
  std::string name{};
  /// What the help calls its value: "N". Empty if it takes none.
  std::string value_name{};
  std::string help{};
  /// Checks and stores the value; throws InputError.
  std::function<void(const std::string &)> read{};
  bool is_required = false;
  bool is_repeatable = false;

  std::string description() const { return help + (is_required ? " (required)" : ""); }

  Option required() && {
    is_required = true;
    return std::move(*this);
  }
};

Option flag_option(std::string name, std::string help, bool &target);

/// Text that is not empty.
Option text_option(std::string name, std::string value_name, std::string help,
                   std::optional<std::string> &target);

/// The same, any number of times.
Option list_option(std::string name, std::string value_name, std::string help,
                   std::vector<std::string> &target);

/// A finite number.
Option number_option(std::string name, std::string value_name, std::string help,
                     std::optional<double> &target);

/// A finite number above zero.
Option positive_option(std::string name, std::string value_name, std::string help,
                       std::optional<double> &target);

/// Such numbers, separated by commas.
Option positive_list_option(std::string name, std::string value_name, std::string help,
                            std::optional<std::vector<double>> &target);

/// A whole number from @p least to @p most.
Option integer_option(std::string name, std::string value_name, std::string help,
                      std::optional<long> &target, long least, long most);

struct Help {
  std::string name{};
  /// One line, for the list of commands.
  std::string summary{};
  /// Whole command lines.
  std::vector<std::string> examples{};
};

/// One command of the program. The options that all commands share are in its Context.
class Command {
public:
  virtual ~Command() = default;

  virtual Help help() const = 0;

  /// Its own options, which store their values in this object.
  virtual std::vector<Option> options() = 0;

  /// Whether it shares its work among MPI ranks. Otherwise only the first rank runs it.
  virtual bool uses_ranks() const { return false; }

  /// Returns the exit status: 0, or 1 if a check failed. Either way its files are then committed;
  /// if it throws, they are discarded.
  virtual int run(Context &context) = 0;
};

/// In the order in which the help lists them.
std::vector<std::unique_ptr<Command>> all_commands();

} // namespace kickbeam::cli
