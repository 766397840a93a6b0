#include "load_collector.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace kickbeam::hybrid {
namespace {

/// Two periods that were typed or computed agree to this share if they are meant to be the same.
constexpr double same_period = 1e-12;

bool is_whole(double number) {
  return std::abs(number - std::round(number)) <= same_period * number;
}

} // namespace

LoadCollector::LoadCollector(Layout &layout) : layout_(layout) {
  if (const double period = period_of_records(layout.description); period > 0.0)
    stretch_ = layout.forcing_period() / period;
}

std::size_t LoadCollector::law_for(const Identity &identity, const std::string &label) {
  if (const auto known = std::ranges::find(identities_, identity); known != identities_.end())
    return known - identities_.begin();
  const auto &[signal, harmonic, phase, is_unbalance] = identity;
  TimeLaw law{static_cast<int>(std::round(harmonic)), phase};
  std::string reason;
  if (signal != nullptr) {
    law.waveform = std::make_shared<Waveform>(
        waveform_of(layout_.description, *signal, phase, is_unbalance, stretch_));
    const double period = law.waveform->period;
    if (period == 0.0 || !is_whole(layout_.forcing_period() / period))
      reason = law.waveform->density ? "follows a random signal"
               : period == 0.0
                   ? "follows a signal that does not repeat"
                   : "repeats with a period that does not divide that of the longest record";
  } else if (!is_whole(harmonic)) {
    const double frequency = harmonic * layout_.description.forcing.frequency;
    law.waveform =
        std::make_shared<Waveform>(waveform_of(Chirp{frequency, frequency, 0.0, false, phase}));
    reason = fmt::format("has the harmonic {}, which is no whole number", harmonic);
  }
  if (layout_.passing_load.empty() && !reason.empty())
    layout_.passing_load = fmt::format("{} {}", label, reason);
  layout_.time_laws.push_back(std::move(law));
  identities_.push_back(identity);
  return identities_.size() - 1;
}

void LoadCollector::add(std::size_t index, std::optional<std::size_t> port, const Action &action) {
  const Case &description = layout_.description;
  const Attachment &given = description.attachments[index];
  if (!is_load(given) && action.amplitude == 0.0 && action.constant == 0.0)
    return;
  Load load{index, port, port ? Spread{} : spread_of(description, given), action.constant,
            action.amplitude};
  Identity identity{nullptr, 1.0, 0.0, false};
  if (is_load(given)) {
    const Entry *const signal = given.has("signal") ? &signal_of(description, given) : nullptr;
    const double harmonic = number_in(given, "harmonic");
    const bool turns = given.kind == "unbalance";
    identity = {signal, harmonic, number_in(given, "phase_degrees") * std::numbers::pi / 180,
                turns && signal != nullptr};
    load.is_unbalance = turns && signal == nullptr;
    load.amplitude *= signal != nullptr ? number_in(*signal, "scale")
                      : turns           ? std::pow(harmonic * description.forcing.frequency, 2)
                                        : 1.0;
  }
  // A signal with no amplitude still says what kind of case it is, as in a sweep that begins at 0.
  if (load.amplitude != 0.0 || std::get<const Entry *>(identity) != nullptr)
    load.law = law_for(identity, label_of(description, index));
  layout_.loads.push_back(std::move(load));
}

void LoadCollector::finish() {
  if (const Forcing &forcing = layout_.description.forcing; forcing.base_acceleration != 0.0) {
    Load &load = layout_.loads.emplace_back();
    load.spread.direction = forcing.base_direction;
    load.amplitude = forcing.base_acceleration;
    load.law = law_for({nullptr, 1.0, 0.0, false}, "");
  }
  const std::vector<TimeLaw> laws = layout_.time_laws;
  std::vector<std::size_t> order(laws.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(),
                        [&laws](std::size_t k) { return !laws[k].waveform; });
  std::ranges::transform(order, layout_.time_laws.begin(),
                         [&laws](std::size_t k) { return laws[k]; });
  for (Load &load : layout_.loads)
    if (load.law)
      load.law = std::ranges::find(order, *load.law) - order.begin();
}

} // namespace kickbeam::hybrid
