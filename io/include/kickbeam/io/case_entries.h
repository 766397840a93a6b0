#pragma once

#include <kickbeam/io/case.h>

#include <variant>

namespace kickbeam::io {

/// A table or a value of a case that another language holds, as Python does in a dict.
struct CaseEntry {
  /// A list is one row.
  using Rows = std::vector<std::vector<std::string>>;

  /// The full name: "stop" or "stop.gap".
  std::string key{};
  /// What messages begin with.
  std::string place{};
  /// For a table, whether it is one of a list. Its own values follow it.
  std::variant<bool, std::string, Rows, std::vector<double>> value{};
};

/// As read_case(), with paths relative to the working directory.
CaseFile case_of(const std::vector<CaseEntry> &entries, const std::vector<std::string> &settings,
                 const std::optional<std::filesystem::path> &projection_file,
                 std::optional<double> spare_frequency);

} // namespace kickbeam::io
