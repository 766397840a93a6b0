// The tables of a motion, which are written as it goes by.

#pragma once

#include <kickbeam/dynamics/meter.h>
#include <kickbeam/dynamics/shock_spectrum.h>
#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/io/csv_writer.h>

#include <optional>

namespace kickbeam::io {

/// The times of a motion in its tables.
struct Span {
  double start_time = 0.0;
  double duration = 0.0;
};

/// The time, the output point, and the state and force of each attachment that switches: at every
/// event, and 1000 times per slow period unless that would make more than about 50 000 rows.
class TipTable final : public hybrid::Observer {
public:
  TipTable(TableWriter &csv, hybrid::Model model, Span span);

  void see_segment(const hybrid::Segment &segment) override;

  /// Adds the row of the end.
  void finish();

private:
  void write_row(const hybrid::Segment &segment, double time);

  TableWriter &csv_;
  hybrid::Model model_;
  Span span_;
  double longest_step_;
  double segments_ = 0.0;
  double last_time_ = -1.0;
  std::optional<hybrid::Segment> last_;
};

/// The columns time, kind, position and velocity; and attachment, unless the paper's tip law is the
/// only one.
class EventTable final : public hybrid::Observer {
public:
  EventTable(TableWriter &csv, hybrid::Model model, Span span);

  void see_segment(const hybrid::Segment &) override {}
  void see_event(const hybrid::Event &event) override;

private:
  TableWriter &csv_;
  hybrid::Model model_;
  Span span_;
  bool names_attachments_;
};

/// The time and each probe, at an even rate.
class ProbeTable final : public dynamics::Listener {
public:
  ProbeTable(TableWriter &csv, const hybrid::Model &model, Span span, double rate);

  void listen(const dynamics::MeteredPanel &metered) override;

private:
  TableWriter &csv_;
  Span span_;
  double rate_;
  double rows_ = 0.0;
};

/// The frequency, and a column for each of the @p probes of the case that has a spectrum.
void write_shock_spectrum_csv(TableWriter &csv, const dynamics::ShockSpectra &spectra,
                              const std::vector<Entry> &probes);

} // namespace kickbeam::io
