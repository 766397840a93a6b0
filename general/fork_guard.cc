#include <kickbeam/general/fork_guard.h>

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace kickbeam {
namespace {

/// The number of guards, or this while a thread forks.
constexpr int forking = -1;
std::atomic<int> fork_guards = 0;

/// A fork is rare, and takes longer than this anyway.
void wait_for_turn() {
  std::this_thread::sleep_for(std::chrono::microseconds(100));
}

void begin_fork() {
  for (int count = 0; !fork_guards.compare_exchange_strong(count, forking); count = 0)
    wait_for_turn();
}

void end_fork() {
  fork_guards = 0;
}

[[maybe_unused]] const int fork_registration = ::pthread_atfork(begin_fork, end_fork, end_fork);

} // namespace

ForkGuard::ForkGuard() {
  for (int count = fork_guards;
       count == forking || !fork_guards.compare_exchange_strong(count, count + 1);
       count = fork_guards)
    wait_for_turn();
}

ForkGuard::~ForkGuard() {
  --fork_guards;
}

} // namespace kickbeam
