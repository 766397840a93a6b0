#pragma once

#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/law.h>

#include <vector>

namespace kickbeam::hybrid {

/// y(upper) − y(lower) ≤ gap, between two points. The ground is the point −1.
struct Wall {
  double upper = 0.0;
  double lower = 0.0;
  double gap = 0.0;
  std::size_t attachment = 0;
};

/// Throws KeyError unless the @p law of the attachment at this @p index is pressed by a stop, if by
/// anything; has mass where it is rigid; and leaves room together with the @p walls so far, to
/// which it adds its own.
void check_links(const Case &description, std::size_t index, const Law &law,
                 std::vector<Wall> &walls);

} // namespace kickbeam::hybrid
