#include "motion_files.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/result_tables.h>
#include <kickbeam/io/transient_figures.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::analysis {
namespace {

/// A round rate that resolves the loads and the first few modes, in a table of a moderate size.
double default_rate(const hybrid::Model &model, double duration) {
  constexpr double per_signal_period = 20, per_natural_period = 200, fewest_rows = 1000;
  constexpr double most_rows = 2e5, most_values = 2e6;
  const double wanted = std::max({per_signal_period / model.layout().time_scale_of_signals(),
                                  per_natural_period / model.system().statics().natural_period,
                                  fewest_rows / duration});
  const double most =
      std::min(most_rows, most_values / static_cast<double>(model.description().probes.size())) /
      duration;
  double rate = std::pow(10.0, std::floor(std::log10(std::min(wanted, most))));
  for (const double factor : {2.0, 2.5, 2.0})
    if (rate < wanted && factor * rate <= most)
      rate *= factor;
    else
      break;
  return rate;
}

} // namespace

MotionFiles::MotionFiles(hybrid::Model model, io::Span span, const SimulateOptions &options,
                         bool is_transient)
    : model_(std::move(model)), span_(span) {
  const std::vector<Entry> &probes = model_.description().probes;
  if (probes.empty())
    return;
  names_.emplace_back("probes.csv");
  rate_ = options.rate          ? *options.rate
          : span.duration > 0.0 ? default_rate(model_, span.duration)
                                : 1.0;
  // They fill some twenty gigabytes.
  constexpr double most_values = 1e9;
  if (const double values = rate_ * span.duration * static_cast<double>(probes.size() + 1);
      values > most_values)
    throw InputError(fmt::format("--rate {:g} makes {:.2g} numbers in probes.csv, and the limit is "
                                 "{:g}. The extremes are located, and need no high rate",
                                 rate_, values, most_values));
  const auto is_acceleration = [](const Entry &probe) {
    return hybrid::quantity_of(probe) == "acceleration";
  };
  if (constexpr double usual_quality = 10;
      is_transient && std::ranges::any_of(probes, is_acceleration)) {
    names_.emplace_back("shock_spectrum.csv");
    quality_ = options.q.value_or(usual_quality);
  }
}

/// The @p tables are those of all the names, or none.
void MotionFiles::watch(const Playback &play, const std::vector<io::TableWriter *> &tables) {
  dynamics::Tracer tracer(model_, span_.duration);
  dynamics::Witnesses witnesses{.listeners = {&tracer}};
  std::optional<dynamics::ShockSpectrometer> spectrometer;
  std::optional<io::TipTable> tip;
  std::optional<io::EventTable> events;
  std::optional<io::ProbeTable> probes;
  if (quality_)
    witnesses.listeners.push_back(&spectrometer.emplace(model_, span_.duration, *quality_));
  if (!tables.empty())
    witnesses.observers = {&tip.emplace(*tables[0], model_, span_),
                           &events.emplace(*tables[1], model_, span_)};
  dynamics::RingTracer rings(model_, span_.duration);
  witnesses.observers.push_back(&rings);
  if (tables.size() > 2)
    witnesses.listeners.push_back(&probes.emplace(*tables[2], model_, span_, rate_));
  play(witnesses);

  Sights seen{tracer.histories(span_.start_time),
              spectrometer ? spectrometer->spectra() : dynamics::ShockSpectra{},
              std::move(rings.orbits), rings.from};
  if (tip)
    tip->finish();
  if (tables.size() > 3)
    io::write_shock_spectrum_csv(*tables[3], seen.spectra, model_.description().probes);
  const std::lock_guard lock(mutex_);
  sights_ = std::move(seen);
}

bool MotionFiles::write(io::OutputFolder &folder, const Playback &play) {
  bool has_played = false;
  io::write_tables(folder, names_, [&](const std::vector<io::TableWriter *> &tables) {
    watch(play, tables);
    has_played = true;
  });
  return has_played;
}

MotionFiles::Sights MotionFiles::sights(const Playback &play) {
  if (const std::lock_guard lock(mutex_); sights_)
    return *sights_;
  watch(play, {});
  return sights(play);
}

void MotionFiles::record(Context &context, const Playback &play) {
  if (!write(context.output(), play))
    play({});
}

void MotionFiles::list(Context &context, const Playback &again,
                       const std::function<io::Panel()> &portrait) {
  const std::shared_ptr<MotionFiles> own = shared_from_this();
  context.listing().files.emplace_back(
      [own, again](io::OutputFolder &folder) { own->write(folder, again); });
  if (rate_ > 0.0) {
    context.json()["rate"] = rate_;
    context.print("probes.csv", fmt::format("has {:g} samples per unit time", rate_));
  }
  if (quality_ && context.output().is_on_disk()) {
    const dynamics::ShockSpectra spectra = sights(again).spectra;
    context.print("shock spectra",
                  fmt::format("with Q = {:g}, or {:.3g} % damping, from {:.4g} to {:.4g} Hz{}",
                              *quality_, 50 / *quality_, spectra.frequencies[0],
                              spectra.frequencies.tail(1).value(),
                              spectra.is_cut_short ? "; a shorter run reaches higher" : ""));
    context.add_figure("shock_spectrum.png", [spectra, own] {
      return io::shock_spectrum_figure(spectra, own->model_.description().probes);
    });
  }
  context.add_figure("simulate.png", [own, again, portrait] {
    io::Figure figure = io::history_figure(own->sights(again).histories);
    if (portrait) {
      figure.panels.push_back(portrait());
      figure.shares_x_axis = false;
      figure.panel_height = std::max(figure.panel_height, 280);
    }
    return figure;
  });
  if (std::ranges::any_of(model_.layout().laws,
                          [](const auto &placed) { return placed.second_port.has_value(); })) {
    context.add_figure("rings.png",
                       [own, again] { return io::ring_figure(own->sights(again).orbits); });
    if (context.output().is_on_disk() && sights(again).orbits_from > 0.0)
      context.print("rings.png", fmt::format("shows the orbits from t = {:.4g} on",
                                             span_.start_time + sights(again).orbits_from));
  }
  if (context.output().is_on_disk() && sights(again).histories.is_partial)
    context.print("simulate.png", "shows the first eight curves of each kind");
}

} // namespace kickbeam::analysis
