#pragma once

#include <kickbeam/fem/beam_description.h>
#include <kickbeam/hybrid/case.h>
#include <kickbeam/io/import.h>

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// The newest that is read. A file without the key format_version has version 1. to_toml() gives
/// the oldest version that holds its case.
inline constexpr int case_format_version = 3;

/// A case as a user gave it.
struct CaseFile : Case {
  /// If the user gave only one value, the velocity is 0, and the position is 0 or else the edge d/2
  /// of the oscillator's zone.
  std::optional<hybrid::PointMotion> start{};
  /// Where the beam's mesh comes from.
  std::optional<std::filesystem::path> mesh_file{};
  /// Where imported matrices come from.
  std::optional<MatrixFiles> matrix_files{};
  /// The full names of the keys that the user gave.
  std::set<std::string> given_keys{};
  /// Whether the forcing's frequency is the spare one of read_case().
  bool has_spare_frequency = false;
  /// What reports call it: its file. It is empty for the paper's case.
  std::string name{};

  /// Whether its user thinks of frequencies in hertz: it gives the forcing's so, or has signals
  /// alone.
  bool is_in_hertz() const {
    return given_keys.contains("forcing.frequency_hz") ||
           (!signals.empty() && !given_keys.contains("forcing.frequency"));
  }
};

/// The case @p file, if any, with the @p settings of the form NAME=VALUE applied in order, and its
/// mesh, matrices and records read; see import_matrices() for the @p projection_file. A case that
/// lacks only its frequency gets the @p spare_frequency, if any. Throws InputError with the place,
/// the cause and, where one is known, the fix.
CaseFile read_case(const std::optional<std::filesystem::path> &file,
                   const std::vector<std::string> &settings = {},
                   const std::optional<std::filesystem::path> &projection_file = std::nullopt,
                   std::optional<double> spare_frequency = std::nullopt);

/// The same from the @p bytes of a case @p file. It opens no file, so it reads no mesh or matrix.
CaseFile parse_case(std::string_view bytes, const std::filesystem::path &file,
                    const std::vector<std::string> &settings = {});

/// The same @p problem with more @p settings. It shares the mesh and the imported matrices, unless
/// a setting names others.
CaseFile with_settings(const CaseFile &problem, const std::vector<std::string> &settings);

/// Reads the records, load vectors, rows and stresses that the entries of a @p problem name, unless
/// they have been read. Its matrices must have been imported.
void read_contents(CaseFile &problem);

/// What was assumed for the user and may be wrong: the paper's defaults among dimensional values,
/// and what the mesh left open. Throws InputError for a faulty beam.
std::vector<std::string> assumptions(const CaseFile &problem);

/// A case file that gives exactly this case from any folder, with every default spelt out.
std::string to_toml(const CaseFile &problem);

/// The full name of the key that a setting assigns: "oscillator.kick" for "Kick=14".
std::string key_of_setting(std::string_view setting);

} // namespace kickbeam::io
