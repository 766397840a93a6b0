#include "itinerary.h"

#include <algorithm>

namespace kickbeam::dynamics {

Itinerary::Itinerary(std::span<const hybrid::Event> events, bool has_mirror)
    : has_mirror_(has_mirror) {
  for (const hybrid::Event &event : events)
    legs_.push_back({event.kind, event.from, event.to, event.attachment});
}

Itinerary::Itinerary(int half_periods, hybrid::TipPhase first_phase, bool has_mirror)
    : half_periods_(half_periods), first_phase_(first_phase), has_mirror_(has_mirror) {}

int Itinerary::period() const {
  if (!is_listed())
    return is_half() ? half_periods_ : half_periods_ / 2;
  return static_cast<int>(std::count_if(legs_.begin(), legs_.end(), [this](const Leg &leg) {
    return leg.from == hybrid::TipPhase::free_above ||
           (is_half() && leg.from == hybrid::TipPhase::free_below);
  }));
}

hybrid::TipPhase Itinerary::first_phase() const {
  if (!is_listed())
    return first_phase_;
  return is_half() ? hybrid::mirror(legs_.back().to) : legs_.back().to;
}

Itinerary Itinerary::shifted(double forcing_phase, hybrid::TipPhase first_phase) const {
  Itinerary other = *this;
  other.forcing_phase_ = forcing_phase;
  other.first_phase_ = first_phase;
  return other;
}

bool Itinerary::expects(std::size_t index, const hybrid::Event &event) const {
  return legs_[index] == Leg{event.kind, event.from, event.to, event.attachment};
}

Itinerary Itinerary::doubled() const {
  Itinerary twice = *this;
  twice.half_periods_ *= 2;
  for (const Leg &leg : legs_)
    twice.legs_.push_back(
        is_half() ? Leg{leg.kind, hybrid::mirror(leg.from), hybrid::mirror(leg.to), leg.attachment}
                  : leg);
  return twice;
}

std::optional<Itinerary> Itinerary::halved() const {
  if (size() % 2 == 1)
    return std::nullopt;
  Itinerary half = *this;
  half.half_periods_ /= 2;
  half.legs_.resize(legs_.size() / 2);
  if (half.doubled().legs_ != legs_ || (half.is_half() && !has_mirror_))
    return std::nullopt;
  return half;
}

// Each contact or slip has its release or stick. A slider that is slipping at the start may be held
// for an instant, so only those are counted. Impacts that accumulate have no number.
bool has_same_events(std::span<const hybrid::Event> first, std::span<const hybrid::Event> second) {
  const auto census = [](std::span<const hybrid::Event> events) {
    std::vector<std::pair<std::size_t, hybrid::EventKind>> counted;
    using enum hybrid::EventKind;
    const auto rests = [&events](std::size_t attachment) {
      return std::ranges::any_of(events, [=](const hybrid::Event &each) {
        return each.attachment == attachment && each.kind == rest;
      });
    };
    for (const hybrid::Event &event : events)
      if (event.kind != contact && event.kind != slip && event.kind != rest &&
          (event.kind != impact || !rests(event.attachment)))
        counted.emplace_back(event.attachment, event.kind);
    std::ranges::sort(counted);
    return counted;
  };
  return census(first) == census(second);
}

} // namespace kickbeam::dynamics
