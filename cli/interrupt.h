#pragma once

// Ctrl-C, and the other signals that ask a program to end.

#include <kickbeam/general/cancellation.h>
#include <kickbeam/io/output_folder.h>

#include <memory>

namespace kickbeam::cli {

class Console;

/// From now on a signal ends the program through end_by_signal(): at once, or after a few seconds
/// if an InterruptPoller exists. Also turns a closed pipe and a file size limit into write errors.
/// The @p console must last until the program ends.
void watch_for_interrupts(Console &console);

/// The folder whose unfinished files are removed then.
void abandon_on_interrupt(const std::shared_ptr<io::OutputFolder> &folder);

/// Exists while a computation looks for interrupts itself.
class InterruptPoller {
public:
  InterruptPoller();
  InterruptPoller(const InterruptPoller &) = delete;
  InterruptPoller &operator=(const InterruptPoller &) = delete;
  ~InterruptPoller();

  /// Throws Interrupted if a signal has come.
  void poll() const;
};

bool is_interrupted();

/// Tidies up, tells the user, and dies of the signal received, as a shell expects.
[[noreturn]] void end_by_signal();

} // namespace kickbeam::cli
