#include <kickbeam/analysis/ranks.h>
#include <kickbeam/dynamics/block_sweep.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <string_view>
#include <type_traits>

namespace kickbeam::analysis {
namespace {

/// Packs values as bytes, or unpacks them: all ranks run the same program.
class Parcel {
public:
  Parcel() = default;
  explicit Parcel(std::string_view received) : unread_(received), is_reading_(true) {}

  template <typename... Values>
  void carry(Values &...values) {
    (carry_one(values), ...);
  }

  std::string bytes;

private:
  template <typename Value>
  void carry_one(Value &value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      char *const place = reinterpret_cast<char *>(&value);
      if (is_reading_)
        unread_.remove_prefix(unread_.copy(place, sizeof(value)));
      else
        bytes.append(place, sizeof(value));
    } else {
      auto size = value.size();
      carry(size);
      value.resize(size);
      for (auto &item : value)
        carry(item);
    }
  }

  void carry_one(dynamics::SweepPoint &point) {
    auto &[direction, value, regime, period, velocities, lyapunov, positions, vibration] = point;
    bool has_vibration = vibration != nullptr;
    carry(direction, value, regime, period, velocities, lyapunov, positions, has_vibration);
    if (!has_vibration)
      return;
    dynamics::Vibration own = is_reading_ ? dynamics::Vibration{} : *vibration;
    auto &[amplitude, rms, least, greatest, forces, events, phase, probes] = own;
    carry(amplitude, rms, least, greatest, forces, events, phase, probes);
    vibration = std::make_shared<dynamics::Vibration>(std::move(own));
  }

  void carry_one(dynamics::ProbeReading &reading) {
    auto &[name, least, greatest, time_of_peak, rms, last] = reading;
    carry(name, least, greatest, time_of_peak, rms, last);
  }

  void carry_one(dynamics::Station &station) {
    carry(station.point, station.twin, station.failure);
  }

  void carry_one(dynamics::Stretch &stretch) {
    bool has_last = stretch.last.has_value();
    carry(stretch.stations, has_last);
    if (!has_last)
      return;
    auto &[phase, motion, attachments, forcing_phase, time] =
        is_reading_ ? stretch.last.emplace() : *stretch.last;
    int basis = hybrid::basis_number(motion);
    carry(phase, basis, motion.position, motion.velocity, attachments, forcing_phase, time);
    motion = hybrid::motion_in_basis(basis, motion.position, motion.velocity);
  }

  std::string_view unread_;
  bool is_reading_ = false;
};

} // namespace

std::optional<dynamics::Diagram> Ranks::sweep(const hybrid::Model &model,
                                              const dynamics::SweepOptions &options) const {
  const auto stride = static_cast<std::size_t>(count());
  std::optional<dynamics::BlockSweep> stages;
  std::vector<dynamics::Stretch> stretches;
  Parcel own;
  together([&] {
    stretches = stages.emplace(model, options).run_blocks(rank(), stride);
    for (std::size_t block = rank(); !is_first() && block < stretches.size(); block += stride)
      own.carry(stretches[block]);
  });
  const std::vector<std::string> others = gather(std::move(own.bytes));
  if (!is_first())
    return std::nullopt;
  for (std::size_t other = 1; other < stride; ++other) {
    Parcel theirs(others[other - 1]);
    for (std::size_t block = other; block < stretches.size(); block += stride)
      theirs.carry(stretches[block]);
  }
  return stages.value().join(std::move(stretches));
}

} // namespace kickbeam::analysis
