#pragma once

#include <kickbeam/io/snapshot_files.h>

namespace kickbeam::io {

/// The positions or the times of a field.
struct SampleAxis {
  enum class Origin { option, labels, first_row, column };

  Origin origin = Origin::option;
  Eigen::Index column = 0;
  Eigen::VectorXd values{};
};

/// Where an array has its field and that field's axes.
struct Arrangement {
  const SampleAxis &times() const { return has_times_down ? down : across; }
  const SampleAxis &positions() const { return has_times_down ? across : down; }

  bool has_times_down = true;
  /// The field begins here.
  Eigen::Index first_row = 0;
  Eigen::Index first_column = 0;
  SampleAxis down{};
  SampleAxis across{};
};

/// The one way in which the @p array can be read. Throws InputError if there is none, or several.
Arrangement arrangement_of(const Array &array, const SampleLayout &layout);

/// "times down the rows, from column 1; positions across, from the header"
std::string describe(const Arrangement &arrangement);

} // namespace kickbeam::io
