#pragma once

#include <chrono>
#include <cstddef>
#include <mutex>
#include <string>
#include <string_view>

namespace kickbeam::cli {

/// Keeps a file that is opened later from taking the number of a closed standard stream, and with
/// it the text meant for the user. Writing to such a stream still fails.
void reserve_standard_streams();

/// Standard output and standard error, with a progress bar that keeps out of the way of both.
/// Threads may share it.
class Console {
public:
  /// A line on standard output.
  void print(std::string_view line);

  /// A line on standard error, after the program's name and the @p kind of message.
  void report(std::string_view kind, std::string_view text);

  /// A bar on a terminal. Elsewhere, a line every few seconds.
  void show_progress(std::string_view label, std::size_t done, std::size_t total);

  void silence();

  /// Why standard output could not be written, unless a reader closed it; empty if all is well.
  const std::string &output_problem() const { return output_problem_; }

private:
  void erase_bar();

  std::mutex mutex_;
  std::chrono::steady_clock::time_point last_progress_ = std::chrono::steady_clock::now();
  std::string output_problem_;

  bool is_bar_shown_ = false;
  bool is_silent_ = false;
};

} // namespace kickbeam::cli
