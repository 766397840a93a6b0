#pragma once

#include <kickbeam/dynamics/map.h>
#include <kickbeam/io/map_checkpoint.h>

#include <functional>
#include <string>

namespace kickbeam::cli {

class Context;

/// The processes that mpirun started with the same command. Without mpirun there is one, and MPI is
/// left alone. Every rank must make the same calls in the same order.
class Ranks {
public:
  /// Unless it @p is_shared, this process counts as the only one. MPI can be started once in the
  /// life of a process.
  explicit Ranks(bool is_shared);
  Ranks(const Ranks &) = delete;
  Ranks &operator=(const Ranks &) = delete;
  ~Ranks();

  int count() const { return count_; }
  int rank() const { return rank_; }
  bool is_first() const { return rank_ == 0; }

  /// The @p text of the rank @p source.
  std::string broadcast(std::string text, int source = 0) const;

  /// The @p text of every other rank on the first, and nothing on those.
  std::vector<std::string> gather(std::string text) const;

  /// Each rank reads the files for itself, perhaps from its own disk. Throws InputError on all
  /// unless they have the same @p settings.
  void require_same(const io::MapSettings &settings) const;

  /// Runs @p step. If it throws on any rank it throws on all, so that none is left waiting.
  void together(const std::function<void()> &step) const;

  /// Runs @p work on every rank, with an exchange that leads to the first rank's @p schedule. That
  /// is called from one thread at a time.
  void share(const dynamics::MapExchange &schedule,
             const std::function<void(const dynamics::MapExchange &)> &work) const;

private:
  bool has_mpi_;
  int rank_ = 0;
  int count_ = 1;
};

/// Starts the ranks and runs each one's @p part of a command. Only the first speaks.
void run_on_ranks(Context &context, bool is_shared, const std::function<void(const Ranks &)> &part);

} // namespace kickbeam::cli
