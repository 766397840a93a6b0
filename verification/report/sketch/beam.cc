#include "report/sketch/drawing.h"

#include <kickbeam/fem/beam_description.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::verification::drawing {
namespace {

/// At the origin, for a beam that goes on to the right.
Markup support(End end) {
  const std::string wall = "V20m0-40l-7 7m7 1l-7 7m7 1l-7 7m7 1l-7 7m7 1l-7 7";
  switch (end) {
  case End::clamped:
    return path("M0-20" + wall);
  case End::pinned:
    return path("M0 0l9 16h-18zM-14 16h28m-22 0l-6 6m14-6l-6 6m14-6l-6 6m14-6l-6 6", ink, "white");
  case End::sliding:
    return path(
        "M0-14v28m-8-21a4 4 0 1 0 8 0a4 4 0 1 0-8 0m0 14a4 4 0 1 0 8 0a4 4 0 1 0-8 0M-8-20" + wall);
  case End::free:
    break;
  }
  return {};
}

} // namespace

Body beam_body(const Case &description) {
  const hybrid::Beam beam = fem::resolve(description.beam);
  // The depth of a rectangular section goes with the cube root of EI.
  const int count = beam.is_uniform() ? 1 : static_cast<int>(right - left);
  std::vector<double> depths(count);
  for (int i = 0; i < count; ++i)
    depths[i] = std::cbrt(beam.bending_stiffness(beam.length() * (i + 0.5) / count));
  const double scale = (beam.is_uniform() ? 4.0 : 8.0) / std::ranges::max(depths);
  for (double &depth : depths)
    depth = std::max(1.0, scale * depth);

  std::string outline = fmt::format("M{} 0", left);
  for (int i = 0; i < count; ++i)
    outline += fmt::format("V{:.2f}H{}", -depths[i], left + (right - left) * (i + 1) / count);
  for (int i = count - 1; i >= 0; --i)
    outline += fmt::format("V{:.2f}H{}", depths[i], left + (right - left) * i / count);

  const Ends &ends = description.beam.ends;
  return {
      .picture = path(outline + 'z', ink, steel) +
                 Markup::element("g", support(ends[0]),
                                 {{"transform", fmt::format("translate({})", left)}}) +
                 Markup::element("g", support(ends[1]),
                                 {{"transform", fmt::format("translate({}) scale(-1 1)", right)}}),
      .reach = 8.0,
      .anchor =
          [depths, length = beam.length()](double at) {
            const double share = std::clamp(at / length, 0.0, 1.0);
            const auto cell = static_cast<std::size_t>(share * static_cast<double>(depths.size()));
            return Anchor{.x = left + (right - left) * share,
                          .clearance = depths[std::min(cell, depths.size() - 1)],
                          .name = share > 0.0 && share < 1.0 ? fmt::format("x = {:.4g}", at) : ""};
          },
      .caption = fmt::format("A {}–{} beam of length {:.6g}{}.", name(ends[0]), name(ends[1]),
                             beam.length(),
                             beam.is_uniform() ? "" : ", drawn as deep as the cube root of EI")};
}

} // namespace kickbeam::verification::drawing
