#include "random_samples.h"

#include "resumption.h"

#include <kickbeam/general/cancellation.h>

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

namespace kickbeam::analysis {

SharedSamples::SharedSamples(Context &context, const hybrid::Model &model,
                             const dynamics::RandomPlan &plan, bool resumes)
    : context_(context), model_(model), plan_(plan), resumes_(resumes), tally_(model, plan) {
  const io::Settings settings = random_settings(context, plan);
  context.ranks.require_same(settings);
  context.ranks.together([&] {
    if (!context.ranks.is_first() || !context.output().is_on_disk())
      return;
    io::Checkpoint &file = checkpoint_.emplace(
        context.output().path() / "random.checkpoint",
        io::Checkpoint::Format{"random", 1, "sample",
                               "index sums densities distributions cycles checksum"},
        settings);
    if (resumes)
      file.resume();
    else
      warn_of_restart(context, file.path(), file.restart());
  });
}

/// A sample that is missing is recorded again, and so are all after it.
void SharedSamples::take_from_checkpoint() {
  while (checkpoint_ && tally_.count() < wanted_) {
    const std::optional<std::string> text = checkpoint_->next();
    if (!text)
      return;
    std::optional<dynamics::RandomSample> sample =
        dynamics::RandomSample::from_text(*text, model_, plan_);
    if (!sample)
      checkpoint_->refuse_item();
    if (sample->index != tally_.count())
      return checkpoint_->drop_from_last_item();
    tally_.add(std::move(*sample));
    ++resumed_;
  }
}

std::vector<std::size_t> SharedSamples::exchange(const std::string &finished) {
  const std::lock_guard lock(mutex_);
  if (!finished.empty()) {
    const std::size_t index = std::stoul(finished);
    shares_.erase(index);
    waiting_[index] = finished;
  }
  while (const auto next = waiting_.extract(tally_.count())) {
    tally_.add(dynamics::RandomSample::from_text(next.mapped(), model_, plan_).value());
    if (checkpoint_)
      checkpoint_->append(io::Checkpoint::line(next.mapped()));
  }
  return handed_out_ < wanted_ ? std::vector{handed_out_++} : std::vector<std::size_t>{};
}

void SharedSamples::show_progress(std::size_t index, double share) {
  constexpr double steps_in_sample = 100;
  const std::lock_guard lock(mutex_);
  shares_[index] = share;
  auto done = static_cast<double>(tally_.count() + waiting_.size());
  for (const auto &running : shares_)
    done += running.second;
  progress_(std::lround(steps_in_sample * done), std::lround(steps_in_sample) * wanted_);
}

void SharedSamples::work(const Ranks::Exchange &exchange) {
  std::mutex turn;
  const auto record = [&] {
    for (std::string finished; !tbb::is_current_task_group_canceling();) {
      std::unique_lock lock(turn);
      const std::vector<std::size_t> batch = exchange(finished, 1);
      lock.unlock();
      if (batch.empty())
        return;
      finished =
          dynamics::record_sample(model_, plan_, batch[0],
                                  [&](std::size_t done, std::size_t total) {
                                    if (progress_)
                                      show_progress(batch[0], static_cast<double>(done) /
                                                                  static_cast<double>(total));
                                  })
              .to_text();
    }
  };
  // Isolated, or a thread that waits within a sample could take up a second worker's loop.
  tbb::parallel_for(0, tbb::this_task_arena::max_concurrency(),
                    [&](int) { tbb::this_task_arena::isolate(record); });
}

void SharedSamples::extend_to(std::size_t count) {
  const Ranks &ranks = context_.ranks;
  wanted_ = count;
  ranks.together([this] { take_from_checkpoint(); });
  handed_out_ = tally_.count();
  if (ranks.is_first())
    progress_ = context_.progress("samples");
  try {
    ranks.share_items(
        [this](const std::string &finished, std::size_t) { return exchange(finished); },
        [this](const Ranks::Exchange &own) { work(own); });
  } catch (const Interrupted &) {
    if (checkpoint_)
      warn_of_interruption(context_, checkpoint_->path(), "samples");
    throw;
  }
  if (progress_)
    std::exchange(progress_, {})(count, count);
}

void SharedSamples::finish() {
  if (!checkpoint_)
    return;
  checkpoint_->mark_complete();
  if (resumes_)
    report_resumption(context_, checkpoint_->path(), "samples", resumed_);
}

} // namespace kickbeam::analysis
