#pragma once

// The commands and their options by name, for the program and for Python.

#include <kickbeam/analysis/commands.h>
#include <kickbeam/io/case_entries.h>

#include <variant>

namespace kickbeam::analysis {

class Context;

/// One member of some options, which is a flag of the program and a keyword of Python.
struct Option {
  /// A text may stand for any of the others.
  using Value = std::variant<bool, double, std::string, std::vector<double>, State>;

  /// With its dashes: "--count".
  std::string name{};
  /// What the help calls its value: "N", or the choices as "3|5". Empty if it takes none.
  std::string value_name{};
  std::string help{};
  std::variant<bool *, double *, dynamics::MapAxis *, std::vector<std::string> *,
               std::optional<long> *, std::optional<double> *, std::optional<std::vector<double>> *,
               std::optional<std::string> *, std::optional<ModelKind> *,
               std::optional<hybrid::Integrator> *, std::optional<State> *,
               std::optional<dynamics::MapAxis> *>
      target{};
  /// A whole number is from the least to the most. Any other is above the least, if that is given.
  std::optional<long> least{};
  long most = 0;

  bool is_required() const {
    return std::holds_alternative<double *>(target) ||
           std::holds_alternative<dynamics::MapAxis *>(target);
  }
  bool is_repeatable() const { return std::holds_alternative<std::vector<std::string> *>(target); }
  std::string description() const { return help + (is_required() ? " (required)" : ""); }

  /// Checks and stores it. Throws InputError.
  void set(const Value &value) const;
};

/// Throws InputError for a target that holds what set() would have refused.
void check(const std::vector<Option> &options);

std::vector<Option> options_of(ModelOptions &options);

/// What the program and Python take with every command.
struct CommonOptions {
  std::vector<std::string> settings{};
  ModelOptions model{};
  RunOptions run{};
  std::optional<long> threads{};

  std::vector<Option> options();

  /// Of the case in a file, or in the entries of another language. One that lacks only its
  /// frequency is accepted, since some commands supply that.
  Model read(const std::optional<std::string> &file) const;
  Model read(const std::vector<io::CaseEntry> &entries) const;
};

struct Command {
  std::string name{};
  /// One line, for the list of commands.
  std::string summary{};
  /// Whole command lines.
  std::vector<std::string> examples{};
  /// Its own, whose targets live as long as the function below.
  std::vector<Option> options{};
  /// Lists its result in the context.
  std::function<void(Context &)> run{};
};

/// In the order in which the help lists them, each with options at their defaults.
std::vector<Command> all_commands();

/// Throws InputError, with the nearest name, if there is no such command.
Command command_named(const std::string &name);

} // namespace kickbeam::analysis
