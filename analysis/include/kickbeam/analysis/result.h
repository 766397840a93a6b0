#pragma once

#include <kickbeam/general/progress.h>
#include <kickbeam/io/table.h>

#include <filesystem>
#include <map>
#include <memory>
#include <optional>

namespace kickbeam::analysis {

/// What every command takes beside its own options.
struct RunOptions {
  /// Whether to estimate the error, by repeating some of the work on finer models.
  bool accuracy = true;
  /// The folder for the command's files. Without one, nothing is written.
  std::optional<std::string> out{};
  /// Whether those include COMMAND.mat.
  bool mat = false;
  /// Gives what is told of a long stage, by its name. It may be empty.
  std::function<Progress(const std::string &stage)> progress{};
};

/// How far a result can be trusted.
struct ErrorEstimate {
  /// The largest relative error of the main values; NaN if no other model could be solved.
  double relative = 0.0;
  /// What those are, as in "the cycle", and the models that they were compared with.
  std::string of{};
  std::vector<std::string> against{};
};

struct Listing;

/// What every command returns beside its own values. The errors among those are absolute, and NaN
/// where there is no estimate.
struct Result {
  /// None if it was not asked for.
  std::optional<ErrorEstimate> accuracy{};
  std::vector<std::string> warnings{};
  /// Its values, lines and tables, of which all that follows is made.
  std::shared_ptr<const Listing> listing{};

  /// What the program prints, without and with --json.
  const std::string &text() const;
  std::string json() const;

  /// The columns of each CSV file and each matrix, under the file's name without its extension.
  std::map<std::string, io::Table> tables() const;

  /// The content of one of the command's files that is text, such as "rom.json" or "report.html".
  /// It is empty if the command has no such file.
  std::string file(const std::string &name) const;
};

} // namespace kickbeam::analysis
