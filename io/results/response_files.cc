#include "results/branch_series.h"
#include "results/vibration_columns.h"

#include <kickbeam/hybrid/probes.h>
#include <kickbeam/io/backbone_files.h>
#include <kickbeam/io/response_files.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <map>
#include <set>

namespace kickbeam::io {
namespace {

using Curves = std::span<const dynamics::Response>;

/// Beyond this ratio, a linear axis flattens the lower parts of a curve to nothing.
constexpr double widest_linear = 50;

/// An antiresonance may fall to zero, and is cut off at this share of the peak.
constexpr double deepest_dip = 1e-3;

Heights amplitudes_of(const dynamics::Response &curve) {
  return [&curve](std::size_t branch, std::size_t point) {
    return std::vector{curve.vibration({branch, point}).amplitude};
  };
}

/// Fits the curves over the @p frequencies. A linear resonance may tower above them.
Axis amplitude_axis(Curves curves, const Axis &frequencies) {
  double lowest = std::numeric_limits<double>::infinity();
  double highest = 0.0;
  double lowest_peak = lowest;
  const auto include = [&](double value, const dynamics::Vibration &vibration) {
    if (value >= frequencies.from.value_or(value) && value <= frequencies.to.value_or(value)) {
      lowest = std::min(lowest, vibration.amplitude);
      highest = std::max(highest, vibration.amplitude);
    }
  };
  for (const dynamics::Response &curve : curves) {
    for (std::size_t branch = 0; branch < curve.vibrations.size(); ++branch)
      for (std::size_t i = 0; i < curve.vibrations[branch].size(); ++i)
        include(curve.point({branch, i}).value, curve.vibration({branch, i}));
    for (const dynamics::SimulatedResponse &simulation : curve.simulations)
      include(simulation.value, simulation.vibration);
    if (curve.peak)
      lowest_peak = std::min(lowest_peak, curve.vibration(*curve.peak).amplitude);
  }
  Axis axis{.label = "amplitude of the output point"};
  if (!(highest > 0.0))
    return axis;
  axis.logarithmic = highest > widest_linear * lowest;
  axis.from = axis.logarithmic ? std::max(lowest, deepest_dip * lowest_peak) / 1.5 : 0.0;
  axis.to = highest * (axis.logarithmic ? 3.0 : 1.2);
  return axis;
}

void draw_linear(Curves curves, Panel &panel) {
  constexpr std::array colors{"#bdbdbd", "#d9c7a0"};
  for (const dynamics::Response &curve : curves)
    for (std::size_t i = 0; i < curve.linear.size(); ++i)
      panel.series.push_back({.label = &curve == curves.data() ? curve.linear[i].label : "",
                              .x = curve.linear[i].values,
                              .y = curve.linear[i].amplitudes,
                              .color = colors.at(i)});
}

/// Those of one @p period, or all.
void draw_branches(const dynamics::Response &curve, std::optional<int> period,
                   const std::string &label, const std::string &color, Panel &panel) {
  for (const bool is_stable : {false, true}) {
    Series series{.label = is_stable ? label : "",
                  .style = is_stable ? Style::line : Style::dashed,
                  .color = color};
    for (std::size_t branch = 0; branch < curve.orbits.branches.size(); ++branch)
      if (!period || curve.orbits.branches[branch].period() == *period)
        add_stretches(series, curve.orbits, branch, is_stable, amplitudes_of(curve));
    panel.series.push_back(std::move(series));
  }
}

/// Of varied curves, the last is the best.
bool is_best(Curves curves, std::size_t index) {
  return curves[index].varied && index + 1 == curves.size();
}

std::string color_of(Curves curves, std::size_t index) {
  if (curves.size() == 1 || is_best(curves, index))
    return "#000000";
  if (!curves[index].varied)
    return palette_color(index);
  // From blue to red, as the value runs.
  const double share = static_cast<double>(index) / static_cast<double>(curves.size() - 2);
  const auto channel = [share](double from, double to) {
    return std::lround(std::lerp(from, to, share));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0, 240), channel(110, 60), channel(230, 0));
}

/// Among many varied curves, only some are named.
std::string legend_of(Curves curves, std::size_t index) {
  constexpr std::size_t most_named = 12;
  const std::optional<double> &varied = curves[index].varied;
  if (!varied)
    return fmt::format("level {:g}", curves[index].level);
  if (is_best(curves, index))
    return fmt::format("best: {:.4g}", *varied);
  return index % (1 + (curves.size() - 2) / most_named) == 0 ? fmt::format("{:.4g}", *varied) : "";
}

void draw_curves(Curves curves, Panel &panel) {
  if (curves.size() > 1) {
    for (std::size_t i = 0; i < curves.size(); ++i)
      draw_branches(curves[i], std::nullopt, legend_of(curves, i), color_of(curves, i), panel);
  } else if (!curves.empty()) {
    std::set<int> periods;
    for (const dynamics::Branch &branch : curves[0].orbits.branches)
      periods.insert(branch.period());
    for (const int period : periods)
      draw_branches(curves[0], period, fmt::format("period {}", period),
                    period == 1 ? "#000000" : palette_color(period - 2), panel);
  }
  if (std::ranges::any_of(panel.series, [](const Series &series) {
        return series.style == Style::dashed && !series.x.empty();
      }))
    panel.series.push_back({.label = "unstable", .style = Style::dashed, .color = "#000000"});
}

void draw_points(Curves curves, Panel &panel) {
  BifurcationMarks marks;
  Series simulated{.label = "simulated", .style = Style::crosses, .color = "#555555"};
  Series peaks{.label = "peak", .style = Style::rings, .color = "#000000"};
  for (const dynamics::Response &curve : curves) {
    if (!curve.varied || &curve == &curves.back())
      marks.add(curve.orbits, amplitudes_of(curve));
    for (const dynamics::SimulatedResponse &simulation : curve.simulations) {
      simulated.x.push_back(simulation.value);
      simulated.y.push_back(simulation.vibration.amplitude);
    }
    if (curve.peak) {
      peaks.x.push_back(curve.point(*curve.peak).value);
      peaks.y.push_back(curve.vibration(*curve.peak).amplitude);
    }
  }
  marks.draw_in(panel);
  for (const Series &series : {simulated, peaks})
    if (!series.x.empty())
      panel.series.push_back(series);
}

Panel panel_of(Curves curves, const Axis &frequencies) {
  Panel panel{.x = frequencies, .y = amplitude_axis(curves, frequencies)};
  draw_linear(curves, panel);
  draw_curves(curves, panel);
  draw_points(curves, panel);
  return panel;
}

/// The lowest and the highest frequency that is drawn.
std::array<double, 2> range_of(Curves curves) {
  std::array range{std::numeric_limits<double>::infinity(), 0.0};
  const auto include = [&range](double value) {
    range = {std::min(range[0], value), std::max(range[1], value)};
  };
  for (const dynamics::Response &curve : curves) {
    for (const dynamics::LinearResponse &linear : curve.linear)
      std::ranges::for_each(linear.values, include);
    for (const dynamics::Branch &branch : curve.orbits.branches)
      std::ranges::for_each(branch.points, include, &dynamics::BranchPoint::value);
  }
  return range;
}

/// Adds one @p measure of the vibrations to a panel: solid where stable, and dashed where not.
void draw_measure(Curves curves, const std::function<double(const dynamics::Vibration &)> &measure,
                  const std::string &label, const std::string &color, Panel &panel) {
  for (const bool is_stable : {false, true}) {
    Series series{.label = is_stable ? label : "",
                  .style = is_stable ? Style::line : Style::dashed,
                  .color = color};
    for (const dynamics::Response &curve : curves)
      for (std::size_t branch = 0; branch < curve.orbits.branches.size(); ++branch)
        add_stretches(series, curve.orbits, branch, is_stable,
                      [&](std::size_t own, std::size_t point) {
                        return std::vector{measure(curve.vibration({own, point}))};
                      });
    panel.series.push_back(std::move(series));
  }
}

Panel phase_panel(Curves curves, const Axis &frequencies) {
  Panel panel{.x = frequencies,
              .y = {.label = "phase of the output point in degrees", .from = -190.0, .to = 190.0}};
  for (std::size_t i = 0; i < curves.size(); ++i)
    draw_measure(curves.subspan(i, 1), &dynamics::Vibration::phase, "", color_of(curves, i), panel);
  // Where the phase passes ±180°, the line is broken instead of crossing the panel.
  for (Series &series : panel.series)
    for (std::ptrdiff_t i = 1; i < std::ssize(series.y); ++i)
      if (std::abs(series.y[i] - series.y[i - 1]) > 180.0) {
        series.x.insert(series.x.begin() + i, series.x[i]);
        series.y.insert(series.y.begin() + i, std::numeric_limits<double>::quiet_NaN());
      }
  return panel;
}

/// One for each quantity, with as many probes as there are colours.
std::vector<Panel> probe_panels(Curves curves, const std::vector<Entry> &probes,
                                const Axis &frequencies) {
  constexpr std::size_t most_probes = 8;
  std::map<std::string, Panel> by_quantity;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const std::string quantity = hybrid::shown_quantity_of(probes[i]);
    Panel &panel = by_quantity
                       .try_emplace(quantity, Panel{.x = frequencies,
                                                    .y = {.label = "amplitude of the " + quantity}})
                       .first->second;
    if (const std::size_t drawn = panel.series.size() / 2; drawn < most_probes)
      draw_measure(
          curves, [i](const dynamics::Vibration &own) { return own.probes[i].amplitude(); },
          shortened(hybrid::label_of(probes, i), 20), palette_color(drawn), panel);
  }
  std::vector<Panel> panels;
  for (auto &[quantity, panel] : by_quantity) {
    double lowest = std::numeric_limits<double>::infinity();
    double highest = 0.0;
    for (const Series &series : panel.series)
      for (const double value : series.y)
        if (value > 0.0) {
          lowest = std::min(lowest, value);
          highest = std::max(highest, value);
        }
    panel.y.logarithmic = highest > widest_linear * lowest;
    panel.y.from =
        panel.y.logarithmic ? std::max(lowest, deepest_dip * deepest_dip * highest) / 1.5 : 0.0;
    panels.push_back(std::move(panel));
  }
  return panels;
}

/// About the bifurcations, if they crowd into a small part of the range, and any peak beside them.
std::optional<std::pair<double, double>> crowded_stretch(Curves curves) {
  std::vector<double> values;
  for (const dynamics::Response &curve : curves)
    for (const dynamics::Bifurcation &found : curve.orbits.bifurcations)
      values.push_back(found.value);
  if (values.size() < 4)
    return std::nullopt;
  // A few strays must not widen it.
  std::ranges::sort(values);
  double first = values[values.size() / 10];
  double last = values[values.size() - 1 - values.size() / 10];
  const std::array<double, 2> range = range_of(curves);
  const double span = range.back() - range.front();
  // In a narrower stretch the points are one, and the ticks would need too many digits.
  constexpr double narrowest = 1e-6;
  if (4 * (last - first) > span || last - first < narrowest * last)
    return std::nullopt;
  for (const dynamics::Response &curve : curves)
    if (curve.peak) {
      const auto [from, to] = std::minmax({first, last, curve.point(*curve.peak).value});
      if (2 * (to - from) <= span)
        std::tie(first, last) = std::pair(from, to);
    }
  const double margin = (last - first) / 5;
  return std::pair(std::max(first - margin, range.front()), std::min(last + margin, range.back()));
}

} // namespace

void write_response_csv(TableWriter &csv, Curves curves, const hybrid::Model &model) {
  std::vector<std::string> header{
      "value",  "amplitude", "rms",         "stable",     "level",
      "branch", "period",    "bifurcation", "multiplier", "events_per_period",
      "least",  "greatest"};
  name_peak_forces(header, model);
  header.emplace_back("phase");
  name_probes(header, model);
  if (!curves.empty() && curves[0].varied)
    header.emplace_back("varied");
  csv.begin(header);
  for (const dynamics::Response &curve : curves)
    for (std::size_t branch = 0; branch < curve.vibrations.size(); ++branch)
      for (std::size_t i = 0; i < curve.vibrations[branch].size(); ++i) {
        const dynamics::BranchPoint &point = curve.point({branch, i});
        const dynamics::Vibration &vibration = curve.vibration({branch, i});
        csv.cells(point.value, vibration.amplitude, vibration.rms, is_stable(point) ? 1 : 0,
                  curve.level, branch + 1, point.orbit.period,
                  point.bifurcation ? name(*point.bifurcation) : std::string_view(),
                  point.orbit.spectral_radius(), vibration.events_per_period, vibration.least,
                  vibration.greatest);
        add_peak_forces(csv, vibration);
        csv.add(vibration.phase);
        add_probes(csv, vibration);
        if (curve.varied)
          csv.add(*curve.varied);
        csv.end_row();
      }
}

Figure response_figure(Curves curves, const std::vector<Entry> &probes, bool has_phase,
                       std::span<const dynamics::Backbone> backbones) {
  const bool is_in_hertz = !curves.empty() && curves[0].orbits.parameter.ends_with("_hz");
  Axis frequencies{.label = is_in_hertz ? "forcing frequency in Hz" : "forcing frequency ω"};
  // Over more than a decade, a linear axis crowds the lower resonances together.
  const auto [lowest, highest] = range_of(curves);
  frequencies.logarithmic = highest > 10 * lowest;
  Axis whole = frequencies;
  if (!std::ranges::all_of(curves, &dynamics::Response::is_complete) && lowest < highest)
    std::tie(whole.from, whole.to) = std::pair(lowest, highest);
  Figure figure{.panels = {panel_of(curves, frequencies)}, .panel_width = 960, .panel_height = 520};
  if (const auto stretch = crowded_stretch(curves)) {
    std::tie(frequencies.from, frequencies.to) = *stretch;
    frequencies.logarithmic = stretch->second > 10 * stretch->first;
    figure.panels[0].regions.push_back(
        {.label = "enlarged below", .left = frequencies.from, .right = frequencies.to});
    figure.panels.push_back(panel_of(curves, frequencies));
    for (Series &series : figure.panels[1].series)
      series.label.clear();
  }
  for (Panel &panel : backbones.empty() ? std::span<Panel>() : figure.panels) {
    // A backbone may leave the range.
    panel.x.from = panel.x.from.value_or(lowest);
    panel.x.to = panel.x.to.value_or(highest);
    draw_backbones(backbones, is_in_hertz, panel);
    if (&panel != figure.panels.data())
      for (Series &series : panel.series)
        series.label.clear();
  }
  if (has_phase)
    figure.panels.push_back(phase_panel(curves, whole));
  const bool is_varied = !curves.empty() && curves.back().varied;
  for (Panel &panel : probe_panels(is_varied ? curves.last(1) : curves, probes, whole)) {
    panel.y.label += is_varied ? ", on the best curve" : "";
    figure.panels.push_back(std::move(panel));
  }
  if (figure.panels.size() > 2)
    figure.panel_height = 380;
  return figure;
}

Figure optimum_figure(const dynamics::VariedResponse &varied) {
  std::map<double, double> peaks;
  for (std::size_t i = 0; i < varied.values.size(); ++i)
    if (const dynamics::Response &curve = varied.curves[i]; curve.peak)
      peaks[varied.values[i]] = curve.vibration(*curve.peak).amplitude;
  peaks[varied.best_value] = varied.main_peak;
  Series all{.label = "peak of each curve", .style = Style::line_with_markers};
  for (const auto &[value, height] : peaks) {
    all.x.push_back(value);
    all.y.push_back(height);
  }
  const Series best{fmt::format("optimum: {:.4g}", varied.best_value),
                    {varied.best_value},
                    {varied.main_peak},
                    Style::rings,
                    "#d55e00"};
  return {.panels = {{.x = {.label = varied.parameter},
                      .y = {.label = "highest amplitude of the output point", .from = 0.0},
                      .series = {all, best}}}};
}

} // namespace kickbeam::io
