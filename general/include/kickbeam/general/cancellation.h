#pragma once

#include <atomic>
#include <exception>

namespace kickbeam {

/// Thrown through a computation that the user has stopped. It is no std::runtime_error, so that a
/// handler of failed computations does not take it for one.
class Interrupted : public std::exception {
public:
  const char *what() const noexcept override { return "interrupted"; }
};

/// What stops the work of this thread, in a process that cannot simply end; or null.
inline thread_local const std::atomic<bool> *cancellation_flag = nullptr;

/// Every loop that may run for seconds calls this.
inline void check_cancellation() {
  if (cancellation_flag != nullptr && cancellation_flag->load(std::memory_order_relaxed))
    throw Interrupted();
}

} // namespace kickbeam
