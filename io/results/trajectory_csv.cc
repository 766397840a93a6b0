#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/io/trajectory_csv.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {
namespace {

/// Enough for a smooth plot of the fast modes and of the shortest contact, in a file that takes
/// less time to write than a long motion does to compute.
constexpr double ample_rows = 5e4;
constexpr double rows_per_slow_period = 1000;
constexpr double fewest_per_phase = 2;
constexpr double ample_per_phase = 32;

} // namespace

TipTable::TipTable(TableWriter &csv, hybrid::Model model, Span span)
    : csv_(csv), model_(std::move(model)), span_(span),
      longest_step_(
          std::max(std::min(model_.slow_period(), 10 * model_.layout().time_scale_of_signals()) /
                       rows_per_slow_period,
                   span.duration / ample_rows)) {
  const hybrid::Layout &layout = model_.layout();
  std::vector<std::string> header{"time", "position", "velocity"};
  if (layout.description.oscillator)
    header.insert(header.end(), {"phase", "force"});
  for (const hybrid::PlacedLaw &placed : layout.laws)
    if (placed.source)
      header.insert(header.end(), {placed.label + ".state", placed.label + ".force"});
  csv.begin(header);
}

void TipTable::write_row(const hybrid::Segment &segment, double time) {
  const double elapsed = std::clamp(time - segment.start_time, 0.0, segment.duration);
  const hybrid::PointMotion tip = segment.output_motion(elapsed);
  csv_.cells(span_.start_time + time, tip.position, tip.velocity);
  for (std::size_t i = 0; i < segment.attachments.size(); ++i) {
    const hybrid::PlacedLaw &placed = model_.layout().laws[i];
    const hybrid::LawState &state = placed.law.states[segment.attachments[i].state];
    csv_.cells(state.name, placed.source ? force_at(model_.layout(), segment, i, elapsed) + 0.0
                                         : segment.tip_force);
  }
  csv_.end_row();
  last_time_ = time;
}

void TipTable::see_segment(const hybrid::Segment &segment) {
  // So many segments show how many the whole motion will have.
  constexpr double telling_segments = 500;
  const double expected = ++segments_ > telling_segments
                              ? segments_ * span_.duration / (segment.start_time + segment.duration)
                              : 1.0;
  const double count =
      std::max(std::floor(std::clamp(ample_rows / expected, fewest_per_phase, ample_per_phase)),
               std::ceil(segment.duration / longest_step_));
  for (long i = 0; i < std::lround(count); ++i)
    if (const double time = segment.start_time + segment.duration * static_cast<double>(i) / count;
        time < span_.duration && time > last_time_)
      write_row(segment, time);
  last_ = segment;
}

void TipTable::finish() {
  if (last_)
    write_row(*last_, span_.duration);
}

EventTable::EventTable(TableWriter &csv, hybrid::Model model, Span span)
    : csv_(csv), model_(std::move(model)), span_(span),
      names_attachments_(!hybrid::is_tip_of_oscillator(model_.layout())) {
  std::vector<std::string> header{"time", "kind", "position", "velocity"};
  if (names_attachments_)
    header.emplace_back("attachment");
  csv.begin(header);
}

void EventTable::see_event(const hybrid::Event &event) {
  csv_.cells(span_.start_time + event.time, name(event.kind), event.tip.position,
             event.tip.velocity);
  if (names_attachments_)
    csv_.add(model_.layout().laws[event.attachment].label);
  csv_.end_row();
}

ProbeTable::ProbeTable(TableWriter &csv, const hybrid::Model &model, Span span, double rate)
    : csv_(csv), span_(span), rate_(rate) {
  std::vector<std::string> header{"time"};
  for (std::size_t i = 0; i < model.description().probes.size(); ++i)
    header.push_back(hybrid::label_of(model.description().probes, i));
  csv.begin(header);
}

void ProbeTable::listen(const dynamics::MeteredPanel &metered) {
  // The last panel ends at the duration but for the round-off of a sum over all before it.
  constexpr double round_off = 1e-12;
  const hybrid::Panel &panel = metered.panel;
  const double end = panel.time_at(1.0);
  const bool is_last = end >= span_.duration * (1 - round_off);
  for (; is_last ? rows_ / rate_ <= span_.duration * (1 + round_off) : rows_ / rate_ < end;
       ++rows_) {
    const double share = panel.length > 0.0 ? (rows_ / rate_ - panel.start) / panel.length : 0.0;
    const auto weights = panel.rule->weights_at(std::clamp(share, 0.0, 1.0));
    csv_.add(span_.start_time + rows_ / rate_);
    for (const auto &[first, count] : metered.probes)
      csv_.add(count == 1
                   ? weights.dot(panel.values.col(first)) + 0.0
                   : weights.transpose().lazyProduct(panel.values.middleCols(first, count)).norm());
    csv_.end_row();
  }
}

void write_shock_spectrum_csv(TableWriter &csv, const dynamics::ShockSpectra &spectra,
                              const std::vector<Entry> &probes) {
  std::vector<std::string> header{"frequency_hz"};
  for (const std::size_t probe : spectra.probes)
    header.push_back(hybrid::label_of(probes, probe));
  csv.begin(header);
  for (Eigen::Index i = 0; i < spectra.frequencies.size(); ++i) {
    csv.add(spectra.frequencies[i]);
    for (const double peak : spectra.peaks.row(i))
      csv.add(peak);
    csv.end_row();
  }
}

} // namespace kickbeam::io
