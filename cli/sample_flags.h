#pragma once

#include "command.h"

#include <kickbeam/rom/snapshots.h>

namespace kickbeam::cli {

/// The options that name sampled data, and say how it is laid out.
class SampleFlags {
public:
  std::vector<Option> options();

  /// Throws InputError if some are given, but no displacement.
  bool are_given() const;

  /// The files, for a message.
  std::string names() const;

  /// Reads them, and reports how they were understood.
  rom::Snapshots read(Context &context, double length) const;

private:
  std::optional<std::string> displacement_;
  std::optional<std::string> velocity_;
  std::optional<std::string> force_;
  std::optional<std::string> positions_;
  std::optional<std::string> times_;
  std::optional<std::string> rows_;
};

} // namespace kickbeam::cli
