#pragma once

// How the cells of a map are shared among threads and processes.

#include <kickbeam/dynamics/map.h>

#include <functional>

namespace kickbeam::dynamics {

/// The most cells that a worker asks for at once.
inline constexpr std::size_t max_map_batch = 256;

/// Takes the cells that a worker has finished, and gives the indices of at most @p wanted next
/// ones: none when the work has run out. It may throw to cancel the work.
using MapExchange = std::function<std::vector<std::size_t>(const std::vector<MapCell> &finished,
                                                           std::size_t wanted)>;

/// Computes cells on all threads for as long as @p exchange gives any. That is never called from
/// two threads at once.
void work_on_map(const hybrid::Model &model, const MapOptions &options,
                 const MapExchange &exchange);

/// Hands out the cells of a map in small batches, and collects the results. It has no lock.
class MapSchedule {
public:
  /// The @p finished cells, from an earlier run, are not handed out again.
  MapSchedule(const MapOptions &options, const Case &description,
              const std::vector<MapCell> &finished);

  /// A MapExchange.
  std::vector<std::size_t> exchange(const std::vector<MapCell> &finished, std::size_t wanted);

  std::size_t finished_count() const { return finished_count_; }

  /// By index. Throws ComputationError unless all are finished.
  const std::vector<MapCell> &cells() const;

private:
  void collect(const std::vector<MapCell> &finished);

  std::size_t columns_;
  /// Work goes along the axis on which the structure stays the same.
  bool goes_by_columns_ = false;
  std::vector<MapCell> cells_;
  std::vector<bool> is_finished_;
  std::size_t finished_count_ = 0;
  /// How far the order of work has been handed out.
  std::size_t next_ = 0;
};

} // namespace kickbeam::dynamics
