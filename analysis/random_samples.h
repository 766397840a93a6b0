#pragma once

#include <kickbeam/analysis/context.h>
#include <kickbeam/dynamics/random_sample.h>

#include <map>
#include <mutex>

namespace kickbeam::analysis {

/// Records samples on all threads and ranks. The first rank pools them in the order of their
/// numbers, and keeps them in the checkpoint, so no result depends on who recorded which.
class SharedSamples {
public:
  /// Every rank makes the same calls. The arguments must outlast it.
  SharedSamples(Context &context, const hybrid::Model &model, const dynamics::RandomPlan &plan,
                bool resumes);

  /// Goes on until there are so many.
  void extend_to(std::size_t count);

  /// These two are for the first rank.
  const dynamics::RandomTally &tally() const { return tally_; }
  void finish();

private:
  void work(const Ranks::Exchange &exchange);
  void take_from_checkpoint();
  std::vector<std::size_t> exchange(const std::string &finished);
  void show_progress(std::size_t index, double share);

  Context &context_;
  const hybrid::Model &model_;
  const dynamics::RandomPlan &plan_;
  std::optional<io::Checkpoint> checkpoint_;
  std::size_t resumed_ = 0;
  bool resumes_;

  /// It guards the rest, while the threads work.
  std::mutex mutex_;
  dynamics::RandomTally tally_;
  std::size_t wanted_ = 0;
  std::size_t handed_out_ = 0;
  /// The texts of samples that wait for an earlier one, and how far those being recorded have come.
  std::map<std::size_t, std::string> waiting_;
  std::map<std::size_t, double> shares_;
  Progress progress_;
};

} // namespace kickbeam::analysis
