#pragma once

// The keys of a case, and the values that each takes.

#include <kickbeam/io/case.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace kickbeam::io {

/// A key's value as text, from a case file or from --set.
struct Assignment {
  /// As canonical_key() gives it.
  std::string key{};
  std::string value{};
  /// What messages begin with.
  std::string place{};
  /// What a path in the value is relative to.
  std::filesystem::path folder{};
};

/// In lower case, with underscores for hyphens and blanks, and with "oscillator." before the bare
/// name of a parameter.
std::string canonical_key(std::string_view key);

inline constexpr std::string_view section_table = "beam.section";

/// Each throws InputError, with the nearest name, unless a case has this canonical name.
void require_known_table(const std::string &table, const std::string &place);
void require_known_key(const std::string &key, const std::string &place);

/// A case while it is being read.
struct CaseDraft {
  Case problem{};
  std::optional<double> start_position{};
  std::optional<double> start_velocity{};

  /// A key of section_table goes to the last section, which must exist.
  void assign(const Assignment &assignment);

  Case finish() const;
};

} // namespace kickbeam::io
