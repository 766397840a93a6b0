#include "results/vibration_columns.h"

#include <kickbeam/io/backbone_files.h>

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace kickbeam::io {
namespace {

using dynamics::BackbonePoint;
using OfBackbonePoint = std::function<double(const BackbonePoint &)>;

double amplitude_of_motion(const BackbonePoint &point) {
  return point.vibration.amplitude;
}

OfBackbonePoint frequency_of_motion(bool in_hertz) {
  return [in_hertz](const BackbonePoint &point) {
    return point.frequency / (in_hertz ? 2 * std::numbers::pi : 1.0);
  };
}

/// A stretch is stable if both its ends are.
std::vector<Series> stretches_of(const std::vector<BackbonePoint> &points, const OfBackbonePoint &x,
                                 const OfBackbonePoint &y) {
  std::vector<Series> both{{.label = "stable", .color = "#000000"},
                           {.label = "unstable", .style = Style::dashed, .color = "#d55e00"}};
  const Series *previous = nullptr;
  for (std::size_t i = 1; i < points.size(); ++i) {
    Series &own = both[points[i - 1].is_stable && points[i].is_stable ? 0 : 1];
    if (std::exchange(previous, &own) != &own) {
      own.x.insert(own.x.end(), {std::numeric_limits<double>::quiet_NaN(), x(points[i - 1])});
      own.y.insert(own.y.end(), {std::numeric_limits<double>::quiet_NaN(), y(points[i - 1])});
    }
    own.x.push_back(x(points[i]));
    own.y.push_back(y(points[i]));
  }
  std::erase_if(both, [](const Series &series) { return series.x.empty(); });
  return both;
}

} // namespace

void write_backbone_csv(TableWriter &csv, std::span<const dynamics::Backbone> curves,
                        const hybrid::Model &model) {
  std::vector<std::string> header{"amplitude", "frequency",    "damping_ratio", "energy",  "stable",
                                  "mode",      "frequency_hz", "least",         "greatest"};
  name_peak_forces(header, model);
  name_probes(header, model);
  csv.begin(header);
  for (const dynamics::Backbone &curve : curves)
    for (const BackbonePoint &point : curve.points) {
      const dynamics::Vibration &vibration = point.vibration;
      csv.cells(vibration.amplitude, point.frequency, point.damping_ratio, point.energy,
                point.is_stable ? 1 : 0, curve.mode, frequency_of_motion(true)(point),
                vibration.least, vibration.greatest);
      add_peak_forces(csv, vibration);
      add_probes(csv, vibration);
      csv.end_row();
    }
}

Figure backbone_figure(const dynamics::Backbone &curve, bool in_hertz) {
  const Axis amplitudes{.label = "amplitude of the output point", .from = 0.0};
  const Axis frequencies{.label = in_hertz ? "frequency in Hz" : "frequency ω"};
  const OfBackbonePoint frequency = frequency_of_motion(in_hertz);
  Figure figure{
      .panels = {{.title = fmt::format("mode {}", curve.mode),
                  .x = amplitudes,
                  .y = frequencies,
                  .series = stretches_of(curve.points, amplitude_of_motion, frequency)},
                 {.x = amplitudes,
                  .y = {.label = "damping ratio"},
                  .series = stretches_of(curve.points, amplitude_of_motion,
                                         &BackbonePoint::damping_ratio)},
                 {.x = {.label = "energy", .logarithmic = true},
                  .y = frequencies,
                  .series = stretches_of(curve.points, &BackbonePoint::energy, frequency)}},
      .panel_width = 860,
      .panel_height = 330};
  if (std::ranges::all_of(curve.points,
                          [](const BackbonePoint &point) { return point.damping_ratio == 0.0; }))
    figure.panels.erase(figure.panels.begin() + 1);
  return figure;
}

void draw_backbones(std::span<const dynamics::Backbone> curves, bool in_hertz, Panel &panel) {
  for (const dynamics::Backbone &curve : curves) {
    Series series{.label = &curve == curves.data() ? "backbone" : "", .color = "#7b3294"};
    std::ranges::transform(curve.points, std::back_inserter(series.x),
                           frequency_of_motion(in_hertz));
    std::ranges::transform(curve.points, std::back_inserter(series.y), amplitude_of_motion);
    panel.series.push_back(std::move(series));
  }
}

} // namespace kickbeam::io
