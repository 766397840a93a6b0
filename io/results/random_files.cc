#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/io/random_files.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/transient_figures.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace kickbeam::io {
namespace {

constexpr const char *colour_of_theory = "#555555";
constexpr std::size_t longest_title = 30;

std::vector<double> listed(const Eigen::VectorXd &numbers) {
  return {numbers.begin(), numbers.end()};
}

struct DrawnSignal {
  std::string name;
  std::shared_ptr<const hybrid::SpectralDensity> density;
  double scale;

  double at(double frequency) const { return scale * scale * (*density)(frequency); }
};

std::vector<DrawnSignal> random_signals(const Case &description) {
  std::vector<DrawnSignal> all;
  for (std::size_t i = 0; i < description.signals.size(); ++i)
    if (const Entry &signal = description.signals[i]; hybrid::is_random(signal))
      all.push_back({hybrid::label_of(description.signals, i), hybrid::density_of(signal),
                     hybrid::number_in(signal, "scale")});
  return all;
}

double gaussian_density(const dynamics::ProbeStatistics &probe, double value) {
  const double deviation = probe.deviation.value;
  return std::exp(-std::pow((value - probe.mean.value) / deviation, 2) / 2) /
         (deviation * std::sqrt(2 * std::numbers::pi));
}

Eigen::VectorXd middles_of(const dynamics::BinnedStatistics &bins) {
  return (bins.edges.head(bins.values.size()) + bins.edges.tail(bins.values.size())) / 2;
}

/// As many as fit on a page.
std::vector<std::size_t> drawn_probes(const RandomCurves &curves) {
  constexpr std::size_t most_drawn = 4;
  std::vector<std::size_t> indices(curves.linear.densities.cols());
  std::iota(indices.begin(), indices.end(), 0);
  std::stable_partition(indices.begin(), indices.end(), [&](std::size_t i) {
    return curves.statistics.probes[i].damage_rate.has_value();
  });
  indices.resize(std::min(indices.size(), most_drawn));
  return indices;
}

/// Makes the y axis logarithmic, and ends it so many @p decades below the highest value.
void show_decades(Panel &panel, double decades) {
  double highest = 0.0;
  double lowest = std::numeric_limits<double>::infinity();
  for (const Series &series : panel.series)
    for (const double value : series.y)
      if (value > 0.0 && std::isfinite(value)) {
        highest = std::max(highest, value);
        lowest = std::min(lowest, value);
      }
  panel.y.logarithmic = highest > 0.0;
  if (lowest < highest / std::pow(10.0, decades))
    panel.y.from = highest / std::pow(10.0, decades);
}

template <typename PanelOf>
Figure panel_for_each_probe(const RandomCurves &curves, const PanelOf &panel_of) {
  Figure figure{.panel_width = 560, .panel_height = 380};
  for (const std::size_t i : drawn_probes(curves))
    figure.panels.push_back(panel_of(curves.statistics.probes[i], curves.description.probes[i]));
  figure.columns = figure.panels.size() > 1 ? 2 : 1;
  return figure;
}

} // namespace

void write_density_csv(TableWriter &table, const RandomCurves &curves) {
  const std::vector<dynamics::ProbeStatistics> &probes = curves.statistics.probes;
  const Eigen::MatrixXd &linear = curves.linear.densities;
  const std::vector<DrawnSignal> signals = random_signals(curves.description);
  std::vector<std::string> header{"frequency_hz"};
  for (Eigen::Index i = 0; i < linear.cols(); ++i)
    for (const char *suffix : {"", ".error", ".linear"})
      header.push_back(probes[i].name + suffix);
  for (const DrawnSignal &signal : signals)
    header.push_back(signal.name + ".signal");
  table.begin(header);
  const Eigen::VectorXd frequencies = curves.plan.frequencies();
  for (Eigen::Index band = 0; band < frequencies.size(); ++band) {
    table.add(frequencies[band]);
    for (Eigen::Index i = 0; i < linear.cols(); ++i)
      table.cells(probes[i].density.values[band], probes[i].density.errors[band], linear(band, i));
    for (const DrawnSignal &signal : signals)
      table.add(signal.at(frequencies[band]));
    table.end_row();
  }
}

void write_distribution_csv(TableWriter &table, const RandomCurves &curves) {
  table.begin({"probe", "value", "probability_density", "error", "gaussian"});
  for (const dynamics::ProbeStatistics &probe : curves.statistics.probes) {
    const Eigen::VectorXd middles = middles_of(probe.distribution);
    for (Eigen::Index i = 0; i < middles.size(); ++i)
      table.row(probe.name, middles[i], probe.distribution.values[i], probe.distribution.errors[i],
                gaussian_density(probe, middles[i]));
  }
}

void write_rainflow_csv(TableWriter &table, const RandomCurves &curves) {
  table.begin({"probe", "amplitude", "from", "to", "count", "rate", "rate_error"});
  for (const dynamics::ProbeStatistics &probe : curves.statistics.probes) {
    const auto &[edges, rates, errors] = probe.cycles;
    const Eigen::VectorXd middles = middles_of(probe.cycles);
    for (Eigen::Index i = 0; i < rates.size(); ++i)
      if (rates[i] > 0.0)
        table.row(probe.name, middles[i], edges[i], edges[i + 1],
                  std::round(2 * rates[i] * curves.statistics.duration) / 2, rates[i], errors[i]);
  }
}

Figure density_figure(const RandomCurves &curves) {
  // The load's band should show, but not decades of it in which nothing responds.
  constexpr double room_below_band = 2, decades = 7;
  const std::vector<double> frequencies = listed(curves.plan.frequencies());
  const std::vector<DrawnSignal> signals = random_signals(curves.description);
  double lowest = frequencies.back();
  for (const DrawnSignal &signal : signals)
    lowest = std::min(lowest, signal.density->lowest() / room_below_band);
  PanelStack stack(
      {"frequency in Hz", true, std::max(lowest, frequencies.front()), frequencies.back()});
  for (const DrawnSignal &signal : signals) {
    Series series{signal.name, signal.density->frequencies()};
    for (const double frequency : series.x)
      series.y.push_back(signal.at(frequency));
    stack.add("signal² per Hz", std::move(series));
  }
  Figure figure = stack.figure();
  for (const std::size_t i : drawn_probes(curves)) {
    const dynamics::ProbeStatistics &probe = curves.statistics.probes[i];
    figure.panels.push_back(
        {.x = figure.panels.front().x,
         .y = {hybrid::shown_quantity_of(curves.description.probes[i]) + "² per Hz"},
         .series = {
             {shortened(probe.name, longest_title), frequencies, listed(probe.density.values)},
             {"linear structure", frequencies,
              listed(curves.linear.densities.col(static_cast<Eigen::Index>(i))), Style::dashed,
              colour_of_theory}}});
  }
  for (Panel &panel : figure.panels)
    show_decades(panel, decades);
  figure.shares_x_axis = true;
  figure.panel_height = figure.panels.size() > 2 ? 220 : 300;
  return figure;
}

Figure distribution_figure(const RandomCurves &curves) {
  return panel_for_each_probe(
      curves, [](const dynamics::ProbeStatistics &probe, const Entry &given) {
        const Eigen::VectorXd middles = middles_of(probe.distribution);
        Panel panel{fmt::format("{}: kurtosis {}", shortened(probe.name, longest_title),
                                format_with_error(probe.kurtosis.value, probe.kurtosis.error)),
                    {hybrid::shown_quantity_of(given)},
                    {"probability density"},
                    {{"simulated", listed(middles), listed(probe.distribution.values)},
                     {"Gaussian", listed(middles), listed(middles.unaryExpr([&](double value) {
                        return gaussian_density(probe, value);
                      })),
                      Style::dashed, colour_of_theory}}};
        show_decades(panel, 6);
        return panel;
      });
}

// The usual load spectrum of fatigue: how often an amplitude is exceeded.
Figure rainflow_figure(const RandomCurves &curves) {
  return panel_for_each_probe(curves, [](const dynamics::ProbeStatistics &probe,
                                         const Entry &given) {
    Series steps;
    double rate = 0.0;
    for (Eigen::Index i = probe.cycles.values.size(); i-- > 0;) {
      rate += probe.cycles.values[i];
      steps.x.insert(steps.x.end(), {rate, rate});
      steps.y.insert(steps.y.end(), {probe.cycles.edges[i + 1], probe.cycles.edges[i]});
    }
    const std::optional<dynamics::Statistic> &damage = probe.damage_rate;
    return Panel{shortened(probe.name, longest_title) +
                     (damage && damage->value > 0.0
                          ? ": life " + format_with_error(probe.life().value, probe.life().error) +
                                " units of time"
                          : ""),
                 {"cycles per unit time with a larger amplitude", true},
                 {.label = "amplitude of the " + hybrid::shown_quantity_of(given), .from = 0.0},
                 {steps}};
  });
}

} // namespace kickbeam::io
