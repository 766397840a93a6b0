#pragma once

// Figures as plain data. All text is literal UTF-8 (write "ω₁", not markup), and a colour is
// "#rrggbb", or empty for the default.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::io {

class OutputFolder;

enum class Style {
  line,
  dashed,
  /// For clouds of points, as in a bifurcation diagram. The more there are, the smaller they are
  /// drawn. Use PNG for more than about 10⁴.
  dots,
  markers,
  line_with_markers,
  /// Open circles, through which markers show.
  rings,
  crosses,
  /// The area within the closed line, for a history that swings too fast to be drawn.
  band,
  /// Twice as wide as dots, so that they show from beneath those.
  bold_dots
};

struct Series {
  /// For the legend; none if empty.
  std::string label{};
  /// A point that is not finite, or not positive on a logarithmic axis, is a gap.
  std::vector<double> x{};
  std::vector<double> y{};
  Style style = Style::line;
  /// The default is palette_color() of the series' place in its panel.
  std::string color{};
};

struct Axis {
  std::string label{};
  bool logarithmic = false;
  /// By default the axis fits the series, or else the heat map.
  std::optional<double> from{};
  std::optional<double> to{};
  /// Whether only whole numbers get ticks.
  bool is_count = false;
};

/// A shaded rectangle behind the series. A missing side lies on the panel's edge.
struct Region {
  /// For the legend; none if empty.
  std::string label{};
  std::optional<double> left{};
  std::optional<double> right{};
  std::optional<double> bottom{};
  std::optional<double> top{};
  std::string color{};
};

/// Text centred on a point of the data's plane.
struct Note {
  std::string text{};
  double x = 0.0;
  double y = 0.0;
};

struct Category {
  std::string label{};
  std::string color{};
};

/// Values on a uniform grid.
struct HeatMap {
  /// The centres of the first and last cells.
  double x_from = 0.0;
  double x_to = 1.0;
  double y_from = 0.0;
  double y_to = 1.0;
  std::size_t columns = 0;
  /// Row after row from y_from, with x running fastest. NaN is left blank.
  std::vector<double> values{};
  /// The colour bar. If its range spans zero, the colours diverge from there.
  Axis scale{};
  /// If given, each value is an index into these.
  std::vector<Category> categories{};
};

struct Panel {
  std::string title{};
  Axis x{};
  Axis y{};
  std::vector<Series> series{};
  std::vector<Region> regions{};
  std::vector<Note> notes{};
  std::optional<HeatMap> heat_map{};
  /// Whether its two axes are equally long.
  bool is_square = false;

  /// Divides every x by the new @p unit, whose axis has this @p label. It has no heat map.
  void change_x_unit(double unit, std::string label);
};

struct Figure {
  /// Row after row.
  std::vector<Panel> panels{};
  int columns = 1;
  /// The size of each panel in CSS pixels. A PNG has twice as many pixels each way.
  int panel_width = 720;
  int panel_height = 440;
  /// Whether the panels stand close in one column, over the last one's x axis. They have no titles.
  bool shares_x_axis = false;
};

/// Colours that stay apart for colour-blind readers. They repeat after eight.
std::string palette_color(std::size_t index);

enum class ImageFormat { png, svg };

/// The bytes of an image file, or else why there are none, as a sentence for the user.
struct Image {
  std::string bytes{};
  std::string problem{};
};

/// Draws with gnuplot, which is run without a shell and writes no file. Safe from several threads.
Image render(const Figure &figure, ImageFormat format);

/// Writes NAME.png or NAME.svg, whichever @p name is, and the plotted numbers as NAME.data.csv. If
/// the image cannot be drawn, the numbers are still written.
Image save_figure(OutputFolder &folder, const std::string &name, const Figure &figure);

} // namespace kickbeam::io
