#pragma once

#include <kickbeam/hybrid/state.h>

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace kickbeam::dynamics {

/// The way from the section to a later crossing. One that ends at the mirror image of the section
/// is half a symmetric cycle: the mirror takes its end back to the section.
///
/// With the kick alone it is a list of events. With forcing it is a number of half periods, in
/// which events fall where they will. These may begin at any phase of the forcing. On a moving
/// surface it is a number of crossings by one attachment, with any events between them.
class Itinerary {
public:
  /// The last of the @p events must be an entry into the zone.
  Itinerary(std::span<const hybrid::Event> events, bool has_mirror);
  Itinerary(int half_periods, hybrid::TipPhase first_phase, bool has_mirror);

  /// The attachment that crosses the section, and the state that it enters there.
  struct Closing {
    std::size_t attachment = 0;
    int state = 0;

    bool operator==(const Closing &) const = default;
  };
  Itinerary(const Closing &closing, int returns) : half_periods_(2 * returns), closing_(closing) {}

  bool is_listed() const { return half_periods_ == 0; }
  bool is_timed() const { return !is_listed() && !closing_; }
  const std::optional<Closing> &closing() const { return closing_; }
  std::size_t size() const { return is_listed() ? legs_.size() : half_periods_; }
  bool is_half() const {
    return is_listed() ? legs_.back().from == hybrid::TipPhase::free_below : half_periods_ % 2 == 1;
  }

  /// The returns in a whole cycle.
  int period() const;

  /// The tip law's phase as a cycle leaves the section.
  hybrid::TipPhase first_phase() const;

  /// The share of a forcing period that has passed at the start.
  double forcing_phase() const { return forcing_phase_; }

  /// A timed one that starts elsewhere.
  Itinerary shifted(double forcing_phase, hybrid::TipPhase first_phase) const;

  bool expects(std::size_t index, const hybrid::Event &event) const;

  /// This one twice, the second time mirrored if it is a half.
  Itinerary doubled() const;

  /// The one that this is the double of, if there is one.
  std::optional<Itinerary> halved() const;

  bool operator==(const Itinerary &) const = default;

private:
  struct Leg {
    hybrid::EventKind kind;
    hybrid::TipPhase from;
    hybrid::TipPhase to;
    std::size_t attachment;

    bool operator==(const Leg &) const = default;
  };

  std::vector<Leg> legs_;
  /// A return counts for two.
  int half_periods_ = 0;
  std::optional<Closing> closing_;
  hybrid::TipPhase first_phase_ = hybrid::TipPhase::spring;
  double forcing_phase_ = 0.0;
  bool has_mirror_ = false;
};

/// Whether two cycles have as many events of each attachment, in whatever order.
bool has_same_events(std::span<const hybrid::Event> first, std::span<const hybrid::Event> second);

} // namespace kickbeam::dynamics
