#pragma once

// The parts of a sketch, in pixels from its top left corner.

#include "report/markup.h"

#include <kickbeam/hybrid/case.h>
#include <kickbeam/io/geometry.h>

#include <fmt/core.h>

#include <functional>

namespace kickbeam::verification::drawing {

inline constexpr double width = 540.0;
/// The structure lies between these, about the level y = 0.
inline constexpr double left = 50.0;
inline constexpr double right = width - 50.0;

inline constexpr const char *ink = "#1c2128";
inline constexpr const char *faint = "#57606a";
inline constexpr const char *steel = "#c9d6e2";
inline constexpr const char *switching_color = "#b84a00";
inline constexpr const char *load_color = "#0072b2";
inline constexpr const char *output_color = "#007a59";

/// A line of SVG path data.
inline Markup path(const std::string &data, const char *stroke = ink, const char *fill = "none") {
  return Markup::element("path", {}, {{"d", data}, {"stroke", stroke}, {"fill", fill}});
}

/// Centred on @p x.
inline Markup text(double x, double y, const std::string &words, const char *color = ink) {
  return Markup::element(
      "text", words,
      {{"x", fmt::format("{:.1f}", x)}, {"y", fmt::format("{:.1f}", y)}, {"fill", color}});
}

/// Where an attachment meets the structure.
struct Anchor {
  double x = 0.0;
  double y = 0.0;
  /// The direction of a positive deflection, in degrees clockwise from upward.
  double angle = 0.0;
  /// Half the thickness of the structure there.
  double clearance = 0.0;
  /// How far from here a mark is set, so that it hides no text.
  double mark_offset = 0.0;
  /// For the reader: "x = 0.5".
  std::string name{};
};

/// The bare structure.
struct Body {
  Markup picture{};
  /// How far it reaches above and below y = 0.
  double reach = 0.0;
  std::function<Anchor(double at)> anchor{};
  std::string caption{};
};

Body beam_body(const Case &description);
Body rows_body(const Case &description);
Body mesh_body(const Case &description, const io::Geometry &geometry);

} // namespace kickbeam::verification::drawing
