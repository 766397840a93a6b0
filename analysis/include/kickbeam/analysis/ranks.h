#pragma once

#include <kickbeam/dynamics/map_schedule.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/io/map_checkpoint.h>

#include <functional>
#include <string>

namespace kickbeam::analysis {

/// The processes that mpirun started with the same command. Every rank must make the same calls in
/// the same order. The program starts MPI; a single rank leaves it alone.
class Ranks {
public:
  Ranks() = default;
  Ranks(int rank, int count) : rank_(rank), count_(count) {}

  int count() const { return count_; }
  int rank() const { return rank_; }
  bool is_first() const { return rank_ == 0; }

  /// The @p text of the rank @p source.
  std::string broadcast(std::string text, int source = 0) const;

  /// The @p text of every other rank on the first, and nothing on those.
  std::vector<std::string> gather(std::string text) const;

  /// Each rank reads the files for itself, perhaps from its own disk. Throws InputError on all
  /// unless they have the same @p settings.
  void require_same(const io::Settings &settings) const;

  /// Runs @p step. If it throws on any rank it throws on all, so that none is left waiting.
  void together(const std::function<void()> &step) const;

  /// Takes the results that a worker has finished, and gives the indices of at most so many next
  /// items: none when the work has run out.
  using Exchange =
      std::function<std::vector<std::size_t>(const std::string &finished, std::size_t wanted)>;

  /// Runs @p work on every rank, with an exchange that leads to the first rank's @p schedule. That
  /// is called from one thread at a time.
  void share_items(const Exchange &schedule,
                   const std::function<void(const Exchange &)> &work) const;

  /// The same for the cells of a map.
  void share(const dynamics::MapExchange &schedule,
             const std::function<void(const dynamics::MapExchange &)> &work) const;

  /// dynamics::sweep() with its blocks dealt out. Only the first rank gets the diagram.
  std::optional<dynamics::Diagram> sweep(const hybrid::Model &model,
                                         const dynamics::SweepOptions &options) const;

private:
  int rank_ = 0;
  int count_ = 1;
};

} // namespace kickbeam::analysis
