#include "results/vibration_columns.h"

#include <kickbeam/io/diagram_files.h>

#include <algorithm>
#include <limits>

namespace kickbeam::io {
namespace {

/// The runs of values at which both directions are at rest.
std::vector<Region> resting_regions(const dynamics::Diagram &diagram) {
  const std::vector<dynamics::SweepPoint> &points = diagram.points;
  const double half_step = (points.at(1).value - points.at(0).value) / 2;
  std::vector<Region> regions;
  bool was_at_rest = false;
  for (std::size_t i = 0; i < diagram.values; ++i) {
    const bool is_at_rest = points[i].regime == dynamics::Regime::rest &&
                            points[2 * diagram.values - 1 - i].regime == dynamics::Regime::rest;
    if (is_at_rest && !was_at_rest)
      regions.push_back({.label = regions.empty() ? "rest" : "",
                         .left = points[i].value - half_step,
                         .color = "#e4e4e4"});
    if (is_at_rest)
      regions.back().right = points[i].value + half_step;
    was_at_rest = is_at_rest;
  }
  return regions;
}

/// The points that @p belong, of at most 20 000 values.
template <typename Ordinates, typename Belongs>
void add_series(Panel &panel, Series series, const dynamics::Diagram &diagram, Ordinates ordinates,
                Belongs belongs) {
  constexpr std::size_t most_values = 20'000;
  const std::size_t stride = (diagram.values + most_values - 1) / most_values;
  for (std::size_t i = 0; i < diagram.points.size(); i += stride)
    if (const dynamics::SweepPoint &point = diagram.points[i]; belongs(point)) {
      std::ranges::copy(ordinates(point), std::back_inserter(series.y));
      series.x.resize(series.y.size(), point.value);
    }
  if (!series.x.empty())
    panel.series.push_back(std::move(series));
}

/// Each regime has its colour, and periodic motions have one for each direction of the sweep.
template <typename Ordinates>
Panel panel_by_regime(const dynamics::Diagram &diagram, std::string label, Ordinates ordinates) {
  using dynamics::Direction, dynamics::Regime, dynamics::SweepPoint;
  Panel panel{.x = {.label = diagram.parameter,
                    .from = diagram.points.at(0).value,
                    .to = diagram.points.at(diagram.values - 1).value},
              .y = {.label = std::move(label)},
              .regions = resting_regions(diagram)};
  for (const auto &[regime, color] :
       {std::pair{Regime::chaotic, 7}, {Regime::quasiperiodic, 2}, {Regime::unsettled, 3}})
    add_series(
        panel,
        {.label = std::string(name(regime)), .style = Style::dots, .color = palette_color(color)},
        diagram, ordinates,
        [wanted = regime](const SweepPoint &point) { return point.regime == wanted; });
  // These are drawn last, so that their windows show in the chaos. Where both directions agree, the
  // small dots of the one lie on the large dots of the other.
  const auto add_periodic = [&](Direction direction, const char *text, Style style, int color) {
    add_series(panel, {.label = text, .style = style, .color = palette_color(color)}, diagram,
               ordinates, [direction](const SweepPoint &point) {
                 return point.regime == Regime::periodic && point.direction == direction;
               });
  };
  add_periodic(Direction::mirror, "mirror image", Style::dots, 5);
  add_periodic(Direction::down, "periodic, going down", Style::bold_dots, 4);
  add_periodic(Direction::up, "periodic, going up", Style::dots, 0);
  return panel;
}

} // namespace

void write_diagram_csv(TableWriter &csv, const dynamics::Diagram &diagram,
                       const hybrid::Model *model) {
  std::vector<std::string> header{"direction", "value", "regime", "period", "velocity"};
  if (!diagram.is_paper)
    header.emplace_back("position");
  const VibrationColumns columns(header, model);
  csv.begin(header);
  for (const dynamics::SweepPoint &point : diagram.points)
    for (std::size_t i = 0; i < std::max<std::size_t>(point.velocities.size(), 1); ++i) {
      const auto entry = [i](const std::vector<double> &values) {
        return i < values.size() ? values[i] : std::numeric_limits<double>::quiet_NaN();
      };
      csv.cells(name(point.direction), point.value, name(point.regime), point.period,
                entry(point.velocities));
      if (!diagram.is_paper)
        csv.add(entry(point.positions));
      columns.add(csv, point.vibration.get());
      csv.end_row();
    }
}

Panel diagram_panel(const dynamics::Diagram &diagram) {
  return panel_by_regime(diagram,
                         diagram.is_paper ? "tip velocity on the Poincaré section"
                                          : "velocity on the Poincaré section",
                         [](const dynamics::SweepPoint &point) { return point.velocities; });
}

Figure diagram_figure(const dynamics::Diagram &diagram) {
  const auto exponent = [](const dynamics::SweepPoint &point) {
    return std::vector{point.lyapunov.value};
  };
  const auto positions = [](const dynamics::SweepPoint &point) { return point.positions; };
  Figure figure{.panels = {diagram_panel(diagram),
                           panel_by_regime(diagram, "largest Lyapunov exponent", exponent)},
                .panel_width = 1000};
  if (!diagram.is_paper)
    figure.panels.insert(figure.panels.begin(),
                         panel_by_regime(diagram, "position on the Poincaré section", positions));
  const auto amplitude = [](const dynamics::SweepPoint &point) {
    return point.vibration ? std::vector{point.vibration->amplitude} : std::vector<double>{};
  };
  if (Panel sizes = panel_by_regime(diagram, "amplitude of the output point", amplitude);
      !sizes.series.empty()) {
    figure.panels.insert(figure.panels.begin(), std::move(sizes));
    figure.panel_height = 340;
  }
  return figure;
}

} // namespace kickbeam::io
