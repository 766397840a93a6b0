#include <kickbeam/analysis/messages.h>
#include <kickbeam/analysis/ranks.h>

#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <mutex>
#include <thread>
#include <type_traits>
#include <vector>

namespace kickbeam::analysis {
namespace {

/// A worker sends its finished results, tagged with the number of items that it wants next, and is
/// answered with a batch. It takes its leave by wanting none.
constexpr int leave_tag = 0;
constexpr int batch_tag = 0;

/// As bytes: all ranks run the same program.
template <typename Item>
std::string bytes_of(const std::vector<Item> &items) {
  static_assert(std::is_trivially_copyable_v<Item>);
  return {reinterpret_cast<const char *>(items.data()), items.size() * sizeof(Item)};
}

template <typename Item>
std::vector<Item> items_of(const std::string &bytes) {
  std::vector<Item> items(bytes.size() / sizeof(Item));
  std::ranges::copy(bytes, reinterpret_cast<char *>(items.data()));
  return items;
}

std::exception_ptr failure_of(const std::function<void()> &step) {
  try {
    step();
    return nullptr;
  } catch (...) {
    return std::current_exception();
  }
}

using SharedWork = std::function<void(const Ranks::Exchange &)>;

void work_for_first_rank(const SharedWork &work) {
  const std::exception_ptr failure = failure_of([&] {
    work([](const std::string &finished, std::size_t wanted) {
      plugin<Messages>().send({0, static_cast<int>(wanted), finished});
      return items_of<std::size_t>(plugin<Messages>().receive(0).bytes);
    });
  });
  plugin<Messages>().send({0, leave_tag, ""});
  if (failure)
    std::rethrow_exception(failure);
}

void serve_workers(const Ranks::Exchange &schedule, int workers) {
  while (workers > 0) {
    const Message message = plugin<Messages>().receive(std::nullopt);
    if (message.tag == leave_tag)
      --workers;
    else
      plugin<Messages>().send(
          {message.rank, batch_tag, bytes_of(schedule(message.bytes, message.tag))});
  }
}

/// After a failure nothing more is handed out, so that every worker comes to take its leave.
void work_and_serve(const Ranks::Exchange &schedule, const SharedWork &work, int workers) {
  std::mutex mutex;
  std::exception_ptr failure;
  const auto guarded_schedule = [&](const std::string &finished, std::size_t wanted) {
    const std::lock_guard lock(mutex);
    std::vector<std::size_t> batch;
    if (!failure)
      failure = failure_of([&] { batch = schedule(finished, wanted); });
    return batch;
  };
  std::thread server([&] { serve_workers(guarded_schedule, workers); });
  if (const std::exception_ptr own_failure = failure_of([&] { work(guarded_schedule); })) {
    const std::lock_guard lock(mutex);
    failure = own_failure;
  }
  server.join();
  if (failure)
    std::rethrow_exception(failure);
}

} // namespace

std::string Ranks::broadcast(std::string text, int source) const {
  if (count_ > 1)
    plugin<Messages>().broadcast(text, source);
  return text;
}

std::vector<std::string> Ranks::gather(std::string text) const {
  std::vector<std::string> texts;
  if (!is_first())
    plugin<Messages>().send({.rank = 0, .bytes = std::move(text)});
  for (int source = 1; is_first() && source < count_; ++source)
    texts.push_back(plugin<Messages>().receive(source).bytes);
  return texts;
}

void Ranks::require_same(const io::Settings &settings) const {
  std::string text;
  for (const auto &[name, value] : settings)
    text += fmt::format("{} {}\n", name, value);
  together([&] {
    if (broadcast(text) != text)
      throw InputError("the case or the options differ from those of rank 0. Give every machine "
                       "the same command and the same files");
  });
}

void Ranks::together(const std::function<void()> &step) const {
  if (count_ == 1)
    return step();

  std::exception_ptr failure;
  std::string message;
  bool is_bad_input = false;
  try {
    step();
  } catch (const std::exception &error) {
    failure = std::current_exception();
    message = error.what();
    is_bad_input = dynamic_cast<const InputError *>(&error) != nullptr;
  }

  const int first_failed = plugin<Messages>().least(failure ? rank_ : count_);
  if (first_failed == count_)
    return;
  message = fmt::format("on rank {}: {}", first_failed, broadcast(message, first_failed));
  is_bad_input = !broadcast(is_bad_input ? "yes" : "", first_failed).empty();
  if (failure)
    std::rethrow_exception(failure);
  if (is_bad_input)
    throw InputError(message);
  throw ComputationError(message);
}

void Ranks::share_items(const Exchange &schedule, const SharedWork &work) const {
  if (count_ == 1)
    return work(schedule);
  together([&] {
    if (is_first())
      work_and_serve(schedule, work, count_ - 1);
    else
      work_for_first_rank(work);
  });
}

void Ranks::share(const dynamics::MapExchange &schedule,
                  const std::function<void(const dynamics::MapExchange &)> &work) const {
  share_items(
      [&](const std::string &finished, std::size_t wanted) {
        return schedule(items_of<dynamics::MapCell>(finished), wanted);
      },
      [&](const Exchange &exchange) {
        work([&](const std::vector<dynamics::MapCell> &finished, std::size_t wanted) {
          return exchange(bytes_of(finished), wanted);
        });
      });
}

} // namespace kickbeam::analysis
