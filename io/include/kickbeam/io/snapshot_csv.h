#pragma once

// A field's file has the header t,x₀,x₁,..., which gives the positions, and then a row for each
// time. The force's file has the columns t,force.

#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/text_file.h>
#include <kickbeam/rom/snapshots.h>

#include <filesystem>
#include <optional>

namespace kickbeam::io {

/// Writes displacement.csv, velocity.csv and force.csv, at full precision.
void write_snapshots(OutputFolder &folder, const rom::Snapshots &snapshots);

/// Reads CSV as spreadsheets and other programs save it. Throws InputError, with the file, row and
/// column, for a cell that is not a finite number, a ragged row, positions or times that do not
/// ascend, files that do not match, or a field that is zero throughout.
rom::Snapshots read_snapshots(const std::filesystem::path &displacement,
                              const std::filesystem::path &velocity,
                              const std::optional<std::filesystem::path> &force = {});

/// The same from open texts.
rom::Snapshots read_snapshots(LineReader displacement, LineReader velocity,
                              std::optional<LineReader> force = {});

} // namespace kickbeam::io
