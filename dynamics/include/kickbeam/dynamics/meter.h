#pragma once

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/readings.h>
#include <kickbeam/hybrid/bookkeeper.h>
#include <kickbeam/hybrid/probes.h>

#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace kickbeam::dynamics {

/// A panel of all that a Meter reads. Its start counts from that of the motion.
struct MeteredPanel {
  const hybrid::Panel &panel;
  const hybrid::Segment &segment;
  std::span<const hybrid::Panel::Signal> probes;
  hybrid::Panel::Signal output;
  /// The force of each law. It has none in a state whose force is constant.
  std::span<const std::optional<hybrid::Panel::Signal>> forces;
};

/// Takes part in a Meter's readings.
class Listener {
public:
  virtual ~Listener() = default;
  virtual void listen(const MeteredPanel &metered) = 0;
};

/// Reads the probes, the output point and the forces of the laws as a motion goes by, in memory
/// that does not grow with it.
class Meter final : public hybrid::Observer {
public:
  /// The @p listeners must outlast it. Without a ledger, no contact's work is right.
  Meter(const hybrid::Model &model, const hybrid::State &start, bool keeps_ledger = true,
        std::vector<Listener *> listeners = {},
        double tolerance = hybrid::Readout::finest_tolerance);

  void see_segment(const hybrid::Segment &segment) override;
  void see_event(const hybrid::Event &event) override;

  Readings readings() const;
  Extremes extremes() const;
  const hybrid::EnergyLedger &ledger() const { return bookkeeper_.value().ledger(); }

  /// A measure of its work so far.
  long panels() const { return panels_; }

private:
  struct Tally {
    void include(const hybrid::Panel &panel, const hybrid::Panel::Signal &signal);

    /// The greatest of the signal's negative, and of the signal.
    Extremum depth{0.0, -std::numeric_limits<double>::infinity()};
    Extremum height = depth;
    double square_integral = 0.0;
    double last = 0.0;
  };

  void choose_gaps(const hybrid::Segment &segment);
  void add_base_motion(hybrid::Panel &panel, const hybrid::Segment &segment) const;
  void read(hybrid::Panel &panel, const hybrid::Segment &segment);

  hybrid::Model model_;
  hybrid::ProbeRows rows_;
  std::optional<hybrid::Bookkeeper> bookkeeper_;
  std::vector<Listener *> listeners_;
  double tolerance_;

  /// Of the present segment: the output, and then what each law needs.
  std::vector<hybrid::Guard> gaps_;
  Eigen::Index first_gap_ = 0;
  std::vector<std::optional<hybrid::Panel::Signal>> forces_, speeds_;

  std::vector<Tally> probes_, force_tallies_;
  Tally output_;
  std::vector<ContactReading> contacts_;
  double duration_ = 0.0;
  long panels_ = 0;
};

} // namespace kickbeam::dynamics
