#pragma once

#include "report/markup.h"

#include <kickbeam/hybrid/case.h>
#include <kickbeam/io/geometry.h>

namespace kickbeam::verification {

struct Sketch {
  /// An element that serves in a page, and as a file of its own.
  Markup svg{};
  /// How to read it.
  std::string caption{};
};

/// The structure with its supports, attachments and loads. The case must be validated. Imported
/// matrices may have a @p geometry.
Sketch sketch_of(const Case &description, const io::Geometry *geometry, bool in_hertz = false);

} // namespace kickbeam::verification
