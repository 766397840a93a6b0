#include "interrupt.h"

#include "console.h"

#include <semaphore.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <thread>

namespace kickbeam::cli {
namespace {

/// Never destroyed, since the watching thread outlives main().
struct InterruptState {
  std::atomic<int> signal = 0;
  std::atomic<int> pollers = 0;
  sem_t has_signal{};
  Console *console = nullptr;
  std::mutex mutex;
  std::weak_ptr<io::OutputFolder> folder;
};

InterruptState &interrupt_state() {
  static auto *const state = new InterruptState;
  return *state;
}

/// A handler may do next to nothing, so it wakes a thread.
void note_signal(int signal) {
  interrupt_state().signal = signal;
  ::sem_post(&interrupt_state().has_signal);
}

void await_signal() {
  InterruptState &state = interrupt_state();
  while (::sem_wait(&state.has_signal) != 0)
    continue;
  // Time for a map to keep its last cells, yet short enough for the user to wait.
  constexpr std::chrono::seconds grace(3);
  if (state.pollers > 0)
    std::this_thread::sleep_for(grace);
  end_by_signal();
}

} // namespace

void watch_for_interrupts(Console &console) {
  interrupt_state().console = &console;
  ::sem_init(&interrupt_state().has_signal, 0, 0);
  std::thread(await_signal).detach();
  // A signal that is ignored, as under nohup or in a script's background job, stays so.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP})
    if (struct sigaction inherited{};
        ::sigaction(signal, nullptr, &inherited) != 0 || inherited.sa_handler != SIG_IGN)
      std::signal(signal, note_signal);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void abandon_on_interrupt(const std::shared_ptr<io::OutputFolder> &folder) {
  const std::lock_guard lock(interrupt_state().mutex);
  interrupt_state().folder = folder;
}

InterruptPoller::InterruptPoller() {
  ++interrupt_state().pollers;
}

InterruptPoller::~InterruptPoller() {
  --interrupt_state().pollers;
}

void InterruptPoller::poll() const {
  if (is_interrupted())
    throw Interrupted();
}

bool is_interrupted() {
  return interrupt_state().signal != 0;
}

void end_by_signal() {
  InterruptState &state = interrupt_state();
  // Never unlocked: a second thread that comes here waits for the end.
  state.mutex.lock();
  std::string outcome = "no file was changed";
  if (const auto folder = state.folder.lock()) {
    folder->abandon();
    if (!folder->committed().empty())
      outcome = "the files already finished are whole, and no other was changed";
  }
  state.console->report("interrupted", outcome);
  const int signal = state.signal;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
  std::_Exit(128 + signal);
}

} // namespace kickbeam::cli
