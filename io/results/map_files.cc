#include <kickbeam/io/map_files.h>
#include <kickbeam/io/vtk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>

namespace kickbeam::io {
namespace {

using CellValue = std::function<double(const dynamics::MapCell &)>;

/// The quantities of a cell besides its regime, as both the table and the image name them.
const std::vector<std::pair<std::string, CellValue>> &map_quantities() {
  static const std::vector<std::pair<std::string, CellValue>> quantities{
      {"period", [](const dynamics::MapCell &cell) { return cell.period; }},
      {"lyapunov", [](const dynamics::MapCell &cell) { return cell.lyapunov.value; }},
      {"lyapunov_error", [](const dynamics::MapCell &cell) { return cell.lyapunov.error; }},
      {"velocity", [](const dynamics::MapCell &cell) { return cell.velocity; }}};
  return quantities;
}

/// Of a map with more cells along an axis than the figure has pixels, every nth is drawn.
HeatMap map_layer(const dynamics::MapOptions &options, const std::vector<dynamics::MapCell> &cells,
                  const CellValue &value) {
  constexpr std::size_t max_drawn = 1024;
  const auto stride = [](const dynamics::MapAxis &axis) {
    return 1 + (axis.count - 1) / max_drawn;
  };
  const auto last = [&](const dynamics::MapAxis &axis) {
    return (axis.count - 1) / stride(axis) * stride(axis);
  };
  HeatMap layer{.x_from = options.x.from,
                .x_to = options.x.value(last(options.x)),
                .y_from = options.y.from,
                .y_to = options.y.value(last(options.y)),
                .columns = last(options.x) / stride(options.x) + 1};
  for (std::size_t row = 0; row < options.y.count; row += stride(options.y))
    for (std::size_t column = 0; column < options.x.count; column += stride(options.x))
      layer.values.push_back(value(cells[row * options.x.count + column]));
  return layer;
}

/// The kinds of motion, with colours that stay the same from map to map.
HeatMap regime_layer(const dynamics::MapOptions &options,
                     const std::vector<dynamics::MapCell> &cells) {
  const std::array<Category, 9> kinds{{{"rest", "#e4e4e4"},
                                       {"period 1", "#0072b2"},
                                       {"period 2", "#56b4e9"},
                                       {"period 3", "#f0e442"},
                                       {"period 4", "#009e73"},
                                       {"period ≥ 5", "#e69f00"},
                                       {"quasiperiodic", "#cc79a7"},
                                       {"chaotic", "#a52a00"},
                                       {"unsettled", "#222222"}}};
  HeatMap layer = map_layer(options, cells, [](const dynamics::MapCell &cell) {
    switch (cell.regime) {
    case dynamics::Regime::rest:
      return 0;
    case dynamics::Regime::periodic:
      return std::clamp(cell.period, 1, 5);
    case dynamics::Regime::quasiperiodic:
      return 6;
    case dynamics::Regime::chaotic:
      return 7;
    default:
      return 8;
    }
  });
  // The legend lists only the kinds that occur.
  std::map<double, double> renumbered;
  for (const double kind : layer.values)
    renumbered[kind] = 0.0;
  for (auto &[kind, number] : renumbered) {
    number = static_cast<double>(layer.categories.size());
    layer.categories.push_back(kinds.at(static_cast<std::size_t>(kind)));
  }
  for (double &kind : layer.values)
    kind = renumbered[kind];
  return layer;
}

/// On a map of basins the exponent may be one number, whose error must not fill the colours.
HeatMap scaled_from_zero(HeatMap layer) {
  if (std::ranges::none_of(layer.values, [](double value) { return value > 0.0; }))
    layer.scale.to = 0.0;
  else if (std::ranges::none_of(layer.values, [](double value) { return value < 0.0; }))
    layer.scale.from = 0.0;
  return layer;
}

} // namespace

void write_map_csv(TableWriter &csv, const dynamics::MapOptions &options,
                   const std::vector<dynamics::MapCell> &cells) {
  std::vector<std::string> header{options.x.name, options.y.name, "regime"};
  for (const auto &quantity : map_quantities())
    header.push_back(quantity.first);
  csv.begin(header);
  for (const dynamics::MapCell &cell : cells) {
    csv.add(options.x_value(cell.index));
    csv.add(options.y_value(cell.index));
    csv.add(name(cell.regime));
    for (const auto &quantity : map_quantities())
      csv.add(quantity.second(cell));
    csv.end_row();
  }
}

void write_map_vti(std::ostream &stream, const dynamics::MapOptions &options,
                   const std::vector<dynamics::MapCell> &cells) {
  Grid grid{.axis_names = {options.x.name, options.y.name},
            .from = {options.x.from, options.y.from},
            .to = {options.x.to, options.y.to},
            .counts = {options.x.count, options.y.count}};
  const auto add_field = [&](const std::string &name, const CellValue &value) {
    grid.fields.push_back({name, std::vector<double>(cells.size())});
    std::transform(cells.begin(), cells.end(), grid.fields.back().values.begin(), value);
  };
  add_field("regime", [](const dynamics::MapCell &cell) { return static_cast<int>(cell.regime); });
  for (const auto &[name, value] : map_quantities())
    add_field(name, value);
  write_grid_vti(stream, grid);
}

Figure map_figure(const dynamics::MapOptions &options,
                  const std::vector<dynamics::MapCell> &cells) {
  Figure figure{.panel_width = 600, .panel_height = 480};
  const auto add_panel = [&](const std::string &title, HeatMap layer) {
    if (std::any_of(layer.values.begin(), layer.values.end(),
                    [](double value) { return std::isfinite(value); }))
      figure.panels.push_back({.title = title,
                               .x = {.label = options.x.name},
                               .y = {.label = options.y.name},
                               .heat_map = std::move(layer)});
  };
  add_panel("Regime and period", regime_layer(options, cells));

  HeatMap exponents =
      map_layer(options, cells, [](const dynamics::MapCell &cell) { return cell.lyapunov.value; });
  exponents.scale.label = "per unit time";
  add_panel("Largest Lyapunov exponent", scaled_from_zero(std::move(exponents)));

  if (options.x.is_start() || options.y.is_start())
    add_panel(
        "Least velocity on the Poincaré section",
        map_layer(options, cells, [](const dynamics::MapCell &cell) { return cell.velocity; }));
  figure.columns = static_cast<int>(figure.panels.size());
  return figure;
}

} // namespace kickbeam::io
