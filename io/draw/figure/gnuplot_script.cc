#include "draw/figure/gnuplot_script.h"

#include "draw/figure/axis_range.h"
#include "draw/figure/heat_map_cells.h"

#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <locale>

namespace kickbeam::io {
namespace {

bool is_cloud(const Series &series) {
  return series.style == Style::dots || series.style == Style::bold_dots;
}

/// A few hundred points can each be seen, and tens of thousands show their density.
double dot_size(const Series &series) {
  const double size = std::clamp(8 / std::sqrt(static_cast<double>(series.x.size())), 0.12, 0.4);
  return series.style == Style::bold_dots ? 2 * size : size;
}

/// A string in which nothing is special to gnuplot: all ASCII punctuation is written in octal. So
/// are the digits, which gnuplot would take for a part of the code before them.
std::string literal(std::string_view text) {
  std::string result = "\"";
  char previous = ' ';
  for (const char letter : valid_utf8(text)) {
    const auto code = static_cast<unsigned char>(letter);
    // The SVG terminal passes "&#x" through as markup; a zero-width space splits it.
    if (previous == '&' && letter == '#')
      result += "\u200B";
    if (code <= ' ' || code == 0x7F)
      result += ' ';
    else if (code < 0x80 && !std::isalpha(letter, std::locale::classic()))
      result += fmt::format("\\{:03o}", code);
    else
      result += letter;
    previous = letter;
  }
  return result + '"';
}

std::string color_or(const std::string &color, const std::string &fallback) {
  return literal(color.empty() ? fallback : color);
}

/// The significant digits that tell the ticks of a linear axis apart. With as few as five, large
/// numbers get an exponent instead of a row of zeros.
int tick_digits(const AxisRange &range) {
  const double size = std::max(std::abs(range.from), std::abs(range.to));
  return static_cast<int>(
      std::clamp(std::ceil(std::log10(size / std::abs(range.to - range.from))) + 3, 5.0, 11.0));
}

/// Powers of ten label a wide logarithmic axis, and 1, 2, 5 a narrow one.
std::string tick_settings(std::string_view axis, const AxisRange &range) {
  const double low = std::min(range.from, range.to);
  const double high = std::max(range.from, range.to);
  // Ratios of the ends: a narrower axis may hold only one of 1, 2 and 5, and a wider one too many.
  constexpr double narrow = 5.0, wide = 300.0;
  if (!range.logarithmic || high < narrow * low)
    return fmt::format("set {}tics nologscale format '%.{}g'", axis, tick_digits(range));
  if (high > wide * low)
    return fmt::format("set {0}tics format '10^{{%T}}'; unset m{0}tics", axis);
  std::vector<std::string> ticks;
  for (int power = static_cast<int>(std::floor(std::log10(low))); power <= std::log10(high);
       ++power)
    for (const int digit : {1, 2, 5})
      ticks.push_back(fmt::format("{}e{}", digit, power));
  return fmt::format("set {}tics ({}) format '%g'", axis, fmt::join(ticks, ", "));
}

/// The least 1, 2 or 5 × 10ⁿ that is no less than @p least.
double round_step(double least) {
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

/// The commands that draw one panel.
class PanelScript {
public:
  /// Its numbers are added to the data blocks of the whole figure.
  PanelScript(const Panel &panel, const Figure &figure, std::vector<std::string> &blocks)
      : panel_(panel), figure_(figure), blocks_(blocks) {
    fit_axes();
    set_frame();
    if (panel.heat_map && rows_of(*panel.heat_map).count > 0) {
      set_colors(*panel.heat_map);
      add_cells(*panel.heat_map);
    }
    for (std::size_t i = 0; i < panel.series.size(); ++i)
      add_series(panel.series[i], i);
    for (const Region &region : panel.regions)
      add_region(region);
    for (const Note &note : panel.notes)
      if (is_drawable(panel.x, note.x) && is_drawable(panel.y, note.y))
        set("set label {} at {:e}, {:e} center front noenhanced", literal(note.text), note.x,
            note.y);
  }

  /// With every range given, a function that is nowhere defined makes an empty panel legal.
  std::string commands() const { return fmt::format("{}plot NaN notitle{}\n", settings_, plots_); }

  /// Of the widest number on the y axis of a panel in a stack.
  std::size_t tick_letters() const {
    const auto [low, high] = std::minmax(y_.from, y_.to);
    std::size_t most = 0;
    for (int i = 0; i < 8 && !y_.logarithmic; ++i)
      if (const double tick = (std::ceil(low / stack_step()) + i) * stack_step(); tick <= high)
        most = std::max(most, fmt::format("{:.{}g}", tick, tick_digits(y_)).size());
    return most;
  }

private:
  /// At least three ticks, where a panel is high enough for seven.
  double stack_step() const {
    return round_step(std::abs(y_.to - y_.from) / (figure_.panel_height < 200 ? 5 : 7.5));
  }

  template <typename... Arguments>
  void set(fmt::format_string<Arguments...> command, Arguments &&...arguments) {
    settings_ += fmt::format(command, std::forward<Arguments>(arguments)...) + '\n';
  }

  bool is_point(const Series &series, std::size_t i) const {
    return i < series.y.size() && is_drawable(panel_.x, series.x[i]) &&
           is_drawable(panel_.y, series.y[i]);
  }

  void fit_axes() {
    Extent x;
    Extent y;
    for (const Series &series : panel_.series)
      for (std::size_t i = 0; i < series.x.size(); ++i)
        if (is_point(series, i)) {
          x.include(series.x[i]);
          y.include(series.y[i]);
        }
    if (panel_.heat_map)
      for (const auto &[extent, cells] : {std::pair(&x, columns_of(*panel_.heat_map)),
                                          std::pair(&y, rows_of(*panel_.heat_map))}) {
        extent->include(std::min(cells.from, cells.to) - cells.half_width());
        extent->include(std::max(cells.from, cells.to) + cells.half_width());
      }
    // Shares of the range that keep markers off the frame, which is wider than it is high.
    constexpr double x_margin = 0.02, y_margin = 0.05;
    x_ = fit_axis(panel_.x, x, panel_.heat_map ? 0.0 : x_margin);
    y_ = fit_axis(panel_.y, y, panel_.heat_map ? 0.0 : y_margin);
  }

  void set_axis(std::string_view name, const std::string &label, const AxisRange &range) {
    set("set {}label {} noenhanced", name, literal(label));
    set("set {}range [{:.17e}:{:.17e}]", name, range.from, range.to);
    if (range.logarithmic)
      set("set logscale {}", name);
    set("{}", tick_settings(name, range));
  }

  void set_frame() {
    set("unset logscale; unset object; unset label; unset colorbox; set clip two");
    set("set tics out nomirror scale 0.6, 0.3 textcolor '#333333'");
    set("set xtics autofreq; set ytics autofreq; set cbtics autofreq");
    set("set border back linecolor '#777777'; set size {}square", panel_.is_square ? "" : "no");
    set("{}", panel_.heat_map ? "unset grid" : "set grid back linetype 1 linecolor '#e6e6e6'");
    set("set title {} noenhanced", literal(panel_.title));
    set("set key inside vertical; set key above horizontal Left reverse samplen 2 noenhanced");
    set_axis("x", panel_.x.label, x_);
    set_axis("y", panel_.y.label, y_);
    // On a shorter axis gnuplot would put ticks between whole numbers.
    if (constexpr double short_axis = 10; panel_.x.is_count && x_.to - x_.from < short_axis)
      set("set xtics 1");
    // Such a panel is narrow, and has room for two to five numbers.
    const double step = round_step(std::abs(x_.to - x_.from) / 5.1);
    if (figure_.columns > 1 && !x_.logarithmic && !panel_.x.is_count)
      set("set xtics {:e}", step);
    if (panel_.is_square)
      set("set xtics {0:e}; set ytics {0:e}", step);
    if (figure_.shares_x_axis)
      fit_into_stack();
  }

  /// The margins are fixed, so the labels are set against the figure's edges. A low panel has room
  /// for a legend of one row.
  void fit_into_stack() {
    set("unset xlabel; unset ylabel");
    set("set label {} at character 1.8, graph 0.5 center rotate by 90 noenhanced",
        literal(panel_.y.label));
    if (&panel_ == &figure_.panels.back())
      set("set label {} at graph 0.5, character 0.7 center noenhanced", literal(panel_.x.label));
    else
      set("set xtics format ''");
    set("set key at graph 1, 1.02 bottom right horizontal maxrows 1");
    if (!y_.logarithmic)
      set("set ytics {:e}", stack_step());
  }

  void add_legend_entry(const std::string &label, const std::string &style) {
    if (!label.empty())
      plots_ += fmt::format(", keyentry with {} title {}", style, literal(label));
  }

  void add_plot(std::string rows, const std::string &how) {
    if (rows.empty())
      return;
    plots_ += fmt::format(", $data{} {} notitle", blocks_.size(), how);
    blocks_.push_back(std::move(rows));
  }

  /// Of dots that fall on one pixel, only the first is drawn.
  std::string rows_for(const Series &series) const {
    const int width = 2 * figure_.panel_width;
    const int height = 2 * figure_.panel_height;
    std::vector<bool> is_taken(is_cloud(series) ? width * height : 0);
    std::string rows;
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (!is_point(series, i)) {
        rows += rows.empty() || rows.ends_with("\n\n") ? "" : "\n";
        continue;
      }
      if (is_cloud(series)) {
        const double across = x_.fraction(series.x[i]);
        const double up = y_.fraction(series.y[i]);
        if (!(across >= 0.0 && across <= 1.0 && up >= 0.0 && up <= 1.0))
          continue;
        const long pixel =
            std::lround(up * (height - 1)) * width + std::lround(across * (width - 1));
        if (is_taken[pixel])
          continue;
        is_taken[pixel] = true;
      }
      fmt::format_to(std::back_inserter(rows), "{} {}\n", series.x[i], series.y[i]);
    }
    return rows;
  }

  void add_series(const Series &series, std::size_t index) {
    static constexpr std::array marker_types{7, 5, 9, 13, 11, 15};
    const std::string marker =
        fmt::format("pointtype {}", marker_types[marked_series_ % marker_types.size()]);
    if (series.style == Style::markers || series.style == Style::line_with_markers)
      ++marked_series_;
    const std::array<std::string, 9> styles{
        "lines linewidth 1.6",
        "lines linewidth 1.2 dashtype (10, 12)",
        "points pointtype 7",
        "points pointsize 0.8 " + marker,
        "linespoints linewidth 1.6 pointsize 0.6 " + marker,
        "points pointtype 6 pointsize 1.4",
        "points pointtype 2 pointsize 0.6",
        "filledcurves closed fillstyle transparent solid 0.6 border linewidth 0.5",
        "points pointtype 7"};
    const std::string style =
        fmt::format("{} linecolor rgb {}", styles.at(static_cast<std::size_t>(series.style)),
                    color_or(series.color, palette_color(index)));
    const bool is_dots = is_cloud(series);
    add_plot(rows_for(series),
             "with " + style +
                 (is_dots ? fmt::format(" pointsize {:.2f} linewidth 0.3", dot_size(series)) : ""));
    add_legend_entry(series.label, style + (is_dots ? " pointsize 0.6" : ""));
  }

  void add_region(const Region &region) {
    const auto place = [](const AxisRange &range, std::optional<double> side, double edge) {
      const double fraction = side ? range.fraction(*side) : edge;
      return std::isnan(fraction) ? edge : std::clamp(fraction, 0.0, 1.0);
    };
    const std::string fill = fmt::format("fillcolor rgb {} fillstyle solid 1 noborder",
                                         color_or(region.color, "#ececec"));
    set("set object rectangle from graph {:f}, {:f} to graph {:f}, {:f} behind {}",
        place(x_, region.left, 0.0), place(y_, region.bottom, 0.0), place(x_, region.right, 1.0),
        place(y_, region.top, 1.0), fill);
    add_legend_entry(region.label, "boxes " + fill);
  }

  void set_colors(const HeatMap &map) {
    set("set colorbox");
    if (!map.categories.empty())
      return set_category_colors(map);
    Extent extent;
    for (const double value : map.values)
      if (is_drawable(map.scale, value))
        extent.include(value);
    const AxisRange range = fit_axis(map.scale, extent, 0.0);
    set_axis("cb", map.scale.label, range);
    if (range.from < 0.0 && range.to > 0.0)
      set("set palette defined (0 '#2166ac', {:.17e} '#f7f7f7', 1 '#b2182b')", range.fraction(0.0));
    else
      set("set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')");
  }

  void set_category_colors(const HeatMap &map) {
    std::vector<std::string> stops;
    std::vector<std::string> ticks;
    for (std::size_t i = 0; i < map.categories.size(); ++i) {
      const std::string color = color_or(map.categories[i].color, palette_color(i));
      stops.push_back(fmt::format("{0} {2}, {1} {2}", i, i + 1, color));
      // A tick's label is a format string.
      std::string label;
      for (const char letter : map.categories[i].label)
        label.append(letter == '%' ? 2 : 1, letter);
      ticks.push_back(fmt::format("{} {}", literal(label), i));
    }
    set("set palette defined ({})", fmt::join(stops, ", "));
    set("set cbrange [-0.5:{}.5]; set cblabel {} noenhanced", map.categories.size() - 1,
        literal(map.scale.label));
    set("set cbtics ({}) scale 0 noenhanced", fmt::join(ticks, ", "));
  }

  /// Few cells are drawn as sharp boxes, and many as an image of about the panel's resolution.
  void add_cells(const HeatMap &map) {
    constexpr std::size_t most_boxes = 4096;
    constexpr std::size_t most_per_side = 1000;
    const CellLine across = columns_of(map);
    const CellLine up = rows_of(map);
    const bool as_boxes = map.values.size() <= most_boxes || across.count == 1 || up.count == 1;
    const std::size_t column_step = as_boxes ? 1 : 1 + (across.count - 1) / most_per_side;
    const std::size_t row_step = as_boxes ? 1 : 1 + (up.count - 1) / most_per_side;
    std::string rows;
    for (std::size_t row = 0; row < up.count; row += row_step)
      for (std::size_t column = 0; column < across.count; column += column_step) {
        const double value = map.values[row * across.count + column];
        const bool has_value = is_drawable(map.scale, value);
        if (has_value || !as_boxes)
          fmt::format_to(std::back_inserter(rows), "{} {} {}\n", across.centre(column),
                         up.centre(row), has_value ? format_number(value) : "NaN");
      }
    add_plot(std::move(rows),
             as_boxes ? fmt::format("using 1:2:({:.17e}):({:.17e}):3 with boxxyerror "
                                    "linecolor palette linewidth 0.5 fillstyle solid 1 border",
                                    across.half_width(), up.half_width())
                      : "using 1:2:3 with image");
  }

  const Panel &panel_;
  const Figure &figure_;
  std::vector<std::string> &blocks_;
  AxisRange x_;
  AxisRange y_;
  std::string settings_;
  std::string plots_;
  std::size_t marked_series_ = 0;
};

} // namespace

std::string gnuplot_script(const Figure &figure, ImageFormat format) {
  const int count = std::max(1, static_cast<int>(figure.panels.size()));
  const int columns = std::clamp(figure.columns, 1, count);
  const int rows = (count + columns - 1) / columns;
  const int width = columns * figure.panel_width;
  const int height = rows * figure.panel_height;
  std::string script = "set encoding utf8\n";
  if (format == ImageFormat::png)
    script += fmt::format("set terminal pngcairo size {}, {} font 'sans,10' fontscale 2 "
                          "linewidth 2 pointscale 2 rounded background '#ffffff'\n",
                          2 * width, 2 * height);
  else
    script += fmt::format("set terminal svg size {}, {} font 'sans-serif,13' rounded "
                          "background '#ffffff'\n",
                          width, height);
  std::vector<std::string> blocks;
  std::string panels;
  // In pixels: the label, the ticks, and each letter of their numbers.
  double left_margin = 88.0;
  for (const Panel &panel : figure.panels) {
    const PanelScript own(panel, figure, blocks);
    panels += own.commands();
    left_margin = std::max(left_margin, 46.0 + 8.5 * static_cast<double>(own.tick_letters()));
  }
  // gnuplot 6 records a multiplot to replay it, so no data may stand within one.
  for (std::size_t i = 0; i < blocks.size(); ++i)
    fmt::format_to(std::back_inserter(script), "$data{} << END\n{}END\n", i, blocks[i]);
  script += fmt::format("set multiplot layout {}, {}", rows, columns);
  if (figure.shares_x_axis)
    script += fmt::format(" margins {:f}, {:f}, {:f}, {:f} spacing 0, {:f}", left_margin / width,
                          1 - 16.0 / width, 54.0 / height, 1 - 22.0 / height, 26.0 / height);
  return script + '\n' + panels + "unset multiplot\n";
}

} // namespace kickbeam::io
