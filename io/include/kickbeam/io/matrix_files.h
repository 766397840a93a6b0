#pragma once

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/io/import.h>

#include <iosfwd>

namespace kickbeam::io {

/// What a projection file holds.
struct StoredProjection {
  hybrid::ImportedMatrices::Summary summary;
  std::shared_ptr<const hybrid::Projection> projection;
  /// Format 1 has no translations, roundings or deck, and may have a wrong base load.
  int format = 2;
};

void write_projection(std::ostream &stream, const StoredProjection &stored);

/// None if it is damaged, of a newer format, or has another @p digest than one that is given.
std::optional<StoredProjection> read_projection(std::istream &stream, std::string_view digest = "");

} // namespace kickbeam::io
