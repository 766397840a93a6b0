#pragma once

// Load histories that other programs wrote: tables as text, .npy or .mat, PEER's .AT2, .VT2 and
// .DT2, and Universal File 58 as text or binary. Formats are told apart by their content.
//
// A file may have 4 GiB, and a table 101 million numbers in all its columns. Reading 10⁷ samples
// with their times takes a few seconds and about 300 MB.

#include <kickbeam/hybrid/contents.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::io {

struct RecordRequest {
  /// It may end in ":VARIABLE" for a .mat file.
  std::filesystem::path file{};
  /// A number from 1, or a header. For a Universal File, the number or the ID line of a dataset.
  std::optional<std::string> column{};
  /// The time step, if the file has no times. If it has, they must agree with it.
  std::optional<double> step{};
};

/// It has at least two samples, which are finite and at rising times.
struct RecordFile {
  /// Empty if they are even.
  std::vector<double> times{};
  double first_time = 0;
  /// If there are no times.
  double step = 0;
  std::vector<double> values{};
  /// That of the values, as the file states it, or empty. Gravity is always spelt "g".
  std::string unit{};
  std::vector<std::string> warnings{};
};

/// Throws InputError with the file, the place and the cause. No unit is converted.
RecordFile read_record(const RecordRequest &request);

/// The same for a spectral density, in a table of frequencies and densities or in a Universal File.
/// Its unit is "g" if the file says that it is in g² per hertz.
hybrid::Contents read_density(const RecordRequest &request);

} // namespace kickbeam::io
