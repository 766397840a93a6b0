#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/transient_figures.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace kickbeam::io {
namespace {

/// As many as there are colours.
constexpr std::size_t most_curves = 8;

/// Eight such names fit into a legend.
constexpr std::size_t longest_name = 20;

/// A line, unless that would only fill the area between its envelopes, which is then drawn instead.
Series series_of(const dynamics::History &history, double from, double to) {
  // A line that crosses its range this often has its strokes a few pixels apart.
  constexpr double most_crossings = 300;
  constexpr std::size_t bins = 300;
  const std::vector<double> &values = history.values;
  double travel = 0.0;
  for (std::size_t i = 1; i < values.size(); ++i)
    travel += std::abs(values[i] - values[i - 1]);
  if (travel == 0.0 ||
      travel < most_crossings * (std::ranges::max(values) - std::ranges::min(values)))
    return {history.name, history.times, values};

  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  Series band{history.name, std::vector(2 * bins, none), std::vector(2 * bins, none), Style::band};
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t upper = std::min(
        static_cast<std::size_t>(std::max(history.times[i] - from, 0.0) / (to - from) * bins),
        bins - 1);
    const std::size_t lower = 2 * bins - 1 - upper;
    band.x[upper] = band.x[lower] = std::lerp(from, to, (static_cast<double>(upper) + 0.5) / bins);
    band.y[upper] = std::fmax(band.y[upper], values[i]);
    band.y[lower] = std::fmin(band.y[lower], values[i]);
  }
  for (std::vector<double> *numbers : {&band.x, &band.y})
    std::erase_if(*numbers, [](double number) { return std::isnan(number); });
  return band;
}

} // namespace

bool PanelStack::add(const std::string &label, Series series) {
  auto panel = std::ranges::find(panels_, label, [](const Panel &each) { return each.y.label; });
  if (panel == panels_.end())
    panel = panels_.insert(panel, {.x = axis_, .y = {.label = label}});
  if (panel->series.size() == most_curves)
    return false;
  series.label = shortened(series.label, longest_name);
  panel->series.push_back(std::move(series));
  return true;
}

Figure PanelStack::figure() const {
  return {.panels = panels_,
          .panel_width = 960,
          .panel_height = std::max(200, 520 / std::max(static_cast<int>(panels_.size()), 1)),
          .shares_x_axis = panels_.size() > 1};
}

Figure history_figure(const dynamics::Histories &histories) {
  Axis axis{.label = "time"};
  if (histories.to > histories.from) {
    axis.from = histories.from;
    axis.to = histories.to;
  }
  PanelStack stack(axis);
  const auto add = [&](const dynamics::History &history, const std::string &label) {
    stack.add(label, series_of(history, histories.from, histories.to));
  };
  for (const dynamics::History &load : histories.loads)
    add(load, load.quantity == "force" ? "applied force" : load.quantity);
  if (histories.probes.empty())
    add(histories.output, histories.output.quantity);
  for (const dynamics::History &probe : histories.probes)
    add(probe, probe.quantity);
  for (const dynamics::History &force : histories.forces)
    add(force, force.quantity);
  return stack.figure();
}

Figure ring_figure(const std::vector<dynamics::RingOrbit> &orbits) {
  constexpr int sides = 180;
  Figure figure{.columns = orbits.size() > 1 ? 2 : 1, .panel_width = 480, .panel_height = 470};
  for (const auto &[name, gap, ports, deflections] : orbits) {
    Series wall{.label = "wall", .style = Style::dashed, .color = "#444444"};
    for (int i = 0; i <= sides; ++i) {
      wall.x.push_back(gap * std::cos(2 * std::numbers::pi * i / sides));
      wall.y.push_back(gap * std::sin(2 * std::numbers::pi * i / sides));
    }
    double reach = gap;
    for (std::size_t i = 0; i < deflections[0].size(); ++i)
      reach = std::max(reach, std::hypot(deflections[0][i], deflections[1][i]));
    const auto axis = [edge = 1.08 * reach](int direction) {
      return Axis{
          .label = fmt::format("deflection in direction {}", direction), .from = -edge, .to = edge};
    };
    figure.panels.push_back({.title = shortened(name, 2 * longest_name),
                             .x = axis(1),
                             .y = axis(2),
                             .series = {{"orbit", deflections[0], deflections[1]}, wall},
                             .is_square = true});
  }
  return figure;
}

Figure shock_spectrum_figure(const dynamics::ShockSpectra &spectra,
                             const std::vector<Entry> &probes) {
  const std::vector<double> frequencies(spectra.frequencies.begin(), spectra.frequencies.end());
  PanelStack stack({.label = "natural frequency in Hz", .logarithmic = true});
  for (Eigen::Index j = 0; j < spectra.peaks.cols(); ++j)
    if (!stack.add(fmt::format("peak acceleration, Q = {:g}", spectra.quality),
                   {hybrid::label_of(probes, spectra.probes[j]),
                    frequencies,
                    {spectra.peaks.col(j).begin(), spectra.peaks.col(j).end()}}))
      break;
  Figure figure = stack.figure();
  figure.panels.front().y.logarithmic = spectra.peaks.maxCoeff() > 0.0;
  return figure;
}

} // namespace kickbeam::io
