#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/transient_figures.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::io {
namespace {

/// As many as there are colours.
constexpr std::size_t most_curves = 8;

/// Eight such names fit into a legend.
constexpr std::size_t longest_name = 20;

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
  const std::vector<double> &times = histories.output.times;
  Axis axis{.label = "time"};
  if (!times.empty() && times.back() > times.front()) {
    axis.from = times.front();
    axis.to = times.back();
  }
  PanelStack stack(axis);
  const auto add = [&stack](const dynamics::History &history, const std::string &label) {
    stack.add(label, {history.name, history.times, history.values});
  };
  for (const dynamics::History &load : histories.loads)
    add(load, load.quantity == "force" ? "applied force" : load.quantity);
  if (histories.probes.empty())
    add(histories.output, histories.output.quantity);
  for (const dynamics::History &probe : histories.probes)
    add(probe, probe.quantity);
  for (const dynamics::History &force : histories.forces)
    add(force, "contact force");
  return stack.figure();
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
