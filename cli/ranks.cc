#include "ranks.h"

#include "launcher.h"

#include <fmt/core.h>
#include <mpi.h>

#include <chrono>
#include <exception>
#include <mutex>
#include <thread>
#include <type_traits>
#include <vector>

namespace kickbeam::cli {
namespace {

/// A worker sends its finished cells, tagged with the number of cells that it wants next, and is
/// answered with a batch. It takes its leave by wanting none.
constexpr int leave_tag = 0;
constexpr int batch_tag = 0;

/// MPI's own waits spin, which would take a core from the threads that compute.
MPI_Status await_message(int source) {
  MPI_Status status{};
  for (int has_come = 0;; std::this_thread::sleep_for(std::chrono::microseconds(250))) {
    // A first probe may only move the message into the queue.
    for (int probe = 0; probe < 2 && has_come == 0; ++probe)
      MPI_Iprobe(source, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &status);
    if (has_come != 0)
      return status;
  }
}

/// As bytes: all ranks run the same program.
template <typename Item>
void send_items(const std::vector<Item> &items, int destination, int tag) {
  static_assert(std::is_trivially_copyable_v<Item>);
  MPI_Send(items.data(), static_cast<int>(items.size() * sizeof(Item)), MPI_BYTE, destination, tag,
           MPI_COMM_WORLD);
}

template <typename Item>
std::vector<Item> receive_items(const MPI_Status &message) {
  int bytes = 0;
  MPI_Get_count(&message, MPI_BYTE, &bytes);
  std::vector<Item> items(static_cast<std::size_t>(bytes) / sizeof(Item));
  MPI_Recv(items.data(), bytes, MPI_BYTE, message.MPI_SOURCE, message.MPI_TAG, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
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

using SharedWork = std::function<void(const dynamics::MapExchange &)>;

void work_for_first_rank(const SharedWork &work) {
  const std::exception_ptr failure = failure_of([&] {
    work([](const std::vector<dynamics::MapCell> &finished, std::size_t wanted) {
      send_items(finished, 0, static_cast<int>(wanted));
      return receive_items<std::size_t>(await_message(0));
    });
  });
  send_items(std::vector<dynamics::MapCell>{}, 0, leave_tag);
  if (failure)
    std::rethrow_exception(failure);
}

void serve_workers(const dynamics::MapExchange &schedule, int workers) {
  while (workers > 0) {
    const MPI_Status message = await_message(MPI_ANY_SOURCE);
    const auto finished = receive_items<dynamics::MapCell>(message);
    if (message.MPI_TAG == leave_tag)
      --workers;
    else
      send_items(schedule(finished, message.MPI_TAG), message.MPI_SOURCE, batch_tag);
  }
}

/// After a failure nothing more is handed out, so that every worker comes to take its leave.
void work_and_serve(const dynamics::MapExchange &schedule, const SharedWork &work, int workers) {
  std::mutex mutex;
  std::exception_ptr failure;
  const auto guarded_schedule = [&](const std::vector<dynamics::MapCell> &finished,
                                    std::size_t wanted) {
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

Ranks::Ranks() {
  if (!launcher_rank())
    return;
  int support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &support);
  if (support < MPI_THREAD_SERIALIZED)
    throw ComputationError("this MPI library does not support threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &count_);
}

Ranks::~Ranks() {
  if (launcher_rank())
    MPI_Finalize();
}

std::string Ranks::broadcast(std::string text, int source) const {
  if (count_ == 1)
    return text;
  int size = static_cast<int>(text.size());
  MPI_Bcast(&size, 1, MPI_INT, source, MPI_COMM_WORLD);
  text.resize(static_cast<std::size_t>(size));
  MPI_Bcast(text.data(), size, MPI_CHAR, source, MPI_COMM_WORLD);
  return text;
}

void Ranks::together(const std::function<void()> &step) const {
  if (count_ == 1)
    return step();

  std::exception_ptr failure;
  std::string message;
  int is_bad_input = 0;
  try {
    step();
  } catch (const std::exception &error) {
    failure = std::current_exception();
    message = error.what();
    is_bad_input = dynamic_cast<const InputError *>(&error) != nullptr ? 1 : 0;
  }

  int first_failed = failure ? rank_ : count_;
  MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  if (first_failed == count_)
    return;
  message = fmt::format("on rank {}: {}", first_failed, broadcast(message, first_failed));
  MPI_Bcast(&is_bad_input, 1, MPI_INT, first_failed, MPI_COMM_WORLD);
  if (failure)
    std::rethrow_exception(failure);
  if (is_bad_input != 0)
    throw InputError(message);
  throw ComputationError(message);
}

void Ranks::share(const dynamics::MapExchange &schedule, const SharedWork &work) const {
  if (count_ == 1)
    return work(schedule);
  together([&] {
    if (is_first())
      work_and_serve(schedule, work, count_ - 1);
    else
      work_for_first_rank(work);
  });
}

} // namespace kickbeam::cli
