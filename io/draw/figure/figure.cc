#include "draw/figure/heat_map_cells.h"

#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/figure.h>
#include <kickbeam/io/output_folder.h>

#include <array>

namespace kickbeam::io {
namespace {

/// A row for each point or cell. What has no title or label goes by its number.
void write_figure_data(std::ostream &stream, const Figure &figure) {
  const auto name_or_number = [](const std::string &name, std::size_t index) {
    return name.empty() ? std::to_string(index + 1) : name;
  };
  CsvWriter csv(stream, {"panel", "series", "x", "y", "value"});
  for (std::size_t p = 0; p < figure.panels.size(); ++p) {
    const Panel &panel = figure.panels[p];
    const std::string title = name_or_number(panel.title, p);
    for (std::size_t s = 0; s < panel.series.size(); ++s) {
      const Series &series = panel.series[s];
      const std::string label = name_or_number(series.label, s);
      for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i)
        csv.row(title, label, series.x[i], series.y[i], "");
    }
    if (!panel.heat_map)
      continue;
    const HeatMap &map = *panel.heat_map;
    for (std::size_t row = 0; row < rows_of(map).count; ++row)
      for (std::size_t column = 0; column < map.columns; ++column)
        csv.row(title, map.scale.label, columns_of(map).centre(column), rows_of(map).centre(row),
                map.values[row * map.columns + column]);
  }
}

} // namespace

void Panel::change_x_unit(double unit, std::string label) {
  const auto divide = [unit](std::optional<double> &first, std::optional<double> &second) {
    for (std::optional<double> *side : {&first, &second})
      if (side->has_value())
        side->value() /= unit;
  };
  x.label = std::move(label);
  divide(x.from, x.to);
  for (Region &region : regions)
    divide(region.left, region.right);
  for (Note &note : notes)
    note.x /= unit;
  for (Series &each : series)
    for (double &value : each.x)
      value /= unit;
}

std::string palette_color(std::size_t index) {
  // Okabe and Ito's palette, with grey in place of its yellow, which is faint on white.
  static constexpr std::array colors{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                     "#e69f00", "#56b4e9", "#000000", "#999999"};
  return colors[index % colors.size()];
}

Image save_figure(OutputFolder &folder, const std::string &name, const Figure &figure) {
  folder.write(std::filesystem::path(name).replace_extension(".data.csv"),
               [&](std::ostream &stream) { write_figure_data(stream, figure); });
  Image image = render(figure, name.ends_with(".svg") ? ImageFormat::svg : ImageFormat::png);
  if (image.problem.empty())
    folder.write(name, image.bytes);
  return image;
}

} // namespace kickbeam::io
