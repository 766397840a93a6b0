#pragma once

#include <kickbeam/dynamics/sweep.h>

#include <array>
#include <mutex>

namespace kickbeam::dynamics {

/// What one direction of a sweep finds at one value.
struct Station {
  SweepPoint point{};
  /// Without velocities, unless the attractor has a mirror twin.
  SweepPoint twin{};
  /// Where and why a motion could not be followed on the way here.
  std::string failure{};
};

/// Consecutive stations from the start of a block, and the state in which the last one ended.
struct Stretch {
  std::vector<Station> stations{};
  std::optional<hybrid::State> last{};
};

/// The stages of sweep(), for callers that share the blocks among processes.
///
/// A coarse pass visits the first value of each block, and the blocks go on from there in parallel.
/// That is only a guess: join() follows the motion value by value, and adopts the rest of a block
/// once it has arrived on the same attractor. So hysteresis is that of one serial pass. The blocks
/// depend on the number of values alone.
class BlockSweep {
public:
  /// Makes the coarse pass. Both arguments must outlive it.
  BlockSweep(const hybrid::Model &model, const SweepOptions &options);

  /// A stretch for each block. All but every @p stride-th from the @p first on are left empty.
  std::vector<Stretch> run_blocks(std::size_t first = 0, std::size_t stride = 1);

  Diagram join(std::vector<Stretch> stretches);

private:
  std::size_t blocks_per_direction() const { return (values_[0].size() - 1) / length_ + 1; }
  void pass_coarsely(std::size_t direction);
  Stretch run_block(std::size_t block, std::size_t weight);
  std::vector<Station> follow(std::size_t direction, std::vector<Stretch> &stretches);
  void advance(std::size_t values);

  const hybrid::Model &model_;
  const SweepOptions &options_;
  /// Up and down.
  std::array<std::vector<double>, 2> values_;
  std::size_t length_;
  /// The first station of each block, up and then down.
  std::vector<Stretch> starts_;
  std::mutex progress_mutex_;
  std::size_t done_ = 0;
};

} // namespace kickbeam::dynamics
