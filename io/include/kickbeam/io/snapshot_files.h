#pragma once

#include <kickbeam/io/array_file.h>
#include <kickbeam/io/output_folder.h>
#include <kickbeam/rom/snapshots.h>

#include <functional>
#include <map>
#include <optional>

namespace kickbeam::io {

/// Writes displacement.csv and velocity.csv, with the header t,x₀,x₁,... and a row for each time,
/// and force.csv.
void write_snapshots(OutputFolder &folder, const rom::Snapshots &snapshots);

/// What the user and the case say of the files.
struct SampleLayout {
  /// They take the place of any in the files.
  std::optional<Eigen::VectorXd> positions{};
  std::optional<Eigen::VectorXd> times{};
  std::optional<double> time_step{};
  std::optional<bool> has_times_down{};
  /// The beam's length, or 0. It tells which axis of a file is which.
  double length = 0.0;
  /// The positions of a file that gives none: all rows of matrices.
  Eigen::VectorXd usual_positions{};
};

struct SampledData {
  rom::Snapshots snapshots{};
  /// How each file was understood, in words.
  std::vector<std::string> layouts{};
  /// Those that the files state, by quantity. Nothing is converted.
  std::map<std::string, std::string> units{};
  std::vector<std::string> warnings{};
};

/// Reads an array when called, so that only one is in memory twice. It may be empty.
using ArraySource = std::function<Array()>;

/// The positions are sorted. Throws InputError, with the file, row and column, for a number that is
/// not finite, times that do not ascend, files or units that do not match, or a field that is zero
/// throughout; and with the option that settles it, for a layout that is incomplete or ambiguous.
SampledData read_snapshots(const ArraySource &displacement, const ArraySource &velocity,
                           const ArraySource &force, const SampleLayout &layout = {});

/// The numbers of an array that is one row or one column.
Eigen::VectorXd as_list(const Array &array);

} // namespace kickbeam::io
