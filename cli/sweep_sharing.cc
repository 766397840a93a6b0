#include "sweep_sharing.h"

#include <kickbeam/dynamics/block_sweep.h>

#include <algorithm>
#include <string_view>
#include <type_traits>

namespace kickbeam::cli {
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
    auto &[direction, value, regime, period, velocities, lyapunov, positions] = point;
    carry(direction, value, regime, period, velocities, lyapunov, positions);
  }

  void carry_one(dynamics::Station &station) {
    carry(station.point, station.twin, station.failure);
  }

  void carry_one(dynamics::Stretch &stretch) {
    bool has_last = stretch.last.has_value();
    carry(stretch.stations, has_last);
    if (!has_last)
      return;
    auto &[phase, motion, attachments, forcing_phase] =
        is_reading_ ? stretch.last.emplace() : *stretch.last;
    carry(phase, motion.support, motion.position, motion.velocity, attachments, forcing_phase);
  }

  std::string_view unread_;
  bool is_reading_ = false;
};

} // namespace

std::optional<dynamics::Diagram> sweep_on(const Ranks &ranks, const hybrid::Model &model,
                                          const dynamics::SweepOptions &options) {
  const auto stride = static_cast<std::size_t>(ranks.count());
  std::optional<dynamics::BlockSweep> stages;
  std::vector<dynamics::Stretch> stretches;
  Parcel own;
  ranks.together([&] {
    stretches = stages.emplace(model, options).run_blocks(ranks.rank(), stride);
    for (std::size_t block = ranks.rank(); !ranks.is_first() && block < stretches.size();
         block += stride)
      own.carry(stretches[block]);
  });
  const std::vector<std::string> others = ranks.gather(std::move(own.bytes));
  if (!ranks.is_first())
    return std::nullopt;
  for (std::size_t rank = 1; rank < stride; ++rank) {
    Parcel theirs(others[rank - 1]);
    for (std::size_t block = rank; block < stretches.size(); block += stride)
      theirs.carry(stretches[block]);
  }
  return stages.value().join(std::move(stretches));
}

} // namespace kickbeam::cli
