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
  /// In the place of the value: a list as one row, or a list of lists.
  std::optional<std::vector<std::vector<std::string>>> rows{};
  /// For a key of a table that may be repeated, which section or attachment it belongs to.
  std::size_t entry = 0;
  /// In the place of both, a list that comes as numbers.
  std::optional<std::vector<double>> numbers{};
  /// Where the key is a table of constants, the name of one of them, with its capitals.
  std::string constant{};
};

/// In lower case, with underscores for hyphens and blanks, and with "oscillator." before the bare
/// name of a parameter.
std::string canonical_key(std::string_view key);

inline constexpr std::string_view section_table = "beam.section";

/// Whether it is that, a signal, a probe or a kind of attachment.
bool is_repeatable(std::string_view table);

/// Whether a @p table is that of the constants of an entry, as "formula.constants" is.
bool holds_constants(const std::string &table);

/// "beam.section" for "beam.section.from".
std::string table_of(const std::string &key);

/// Each throws InputError, with the nearest name, unless a case has this canonical name.
void require_known_table(const std::string &table, const std::string &place);
void require_known_key(const std::string &key, const std::string &place);

/// A case while it is being read.
struct CaseDraft {
  CaseDraft() = default;

  /// The reverse of finish().
  explicit CaseDraft(CaseFile finished);

  CaseFile problem{{.oscillator = hybrid::Oscillator{}}};
  std::optional<double> start_position{};
  std::optional<double> start_velocity{};
  /// What [matrices] has beside those that are written out.
  MatrixFiles matrices{};
  /// Whether the file has a table that the paper's case has not.
  bool has_new_tables = false;

  /// Where each key of each section or attachment, or of none, was first given.
  std::map<std::pair<std::string, std::size_t>, std::string> first_places{};

  /// Takes note of a table of the file, and returns its Assignment::entry.
  std::size_t open(const std::string &table, const std::string &place);

  void assign(const Assignment &assignment);

  /// The same, but it refuses a key that has been given, and names its @p short_place.
  void assign_once(const Assignment &assignment, const std::string &short_place);

  /// The same for --set, which names an entry's key as NAME.KEY or KIND.NUMBER.KEY, and may
  /// also name any other number.
  void change(Assignment setting);

  CaseFile finish() const;
};

} // namespace kickbeam::io
