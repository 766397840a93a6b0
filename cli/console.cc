#include "console.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

namespace kickbeam::cli {
namespace {

bool put_text(std::FILE *stream, std::string_view text) {
  return std::fwrite(text.data(), 1, text.size(), stream) == text.size() &&
         std::fflush(stream) == 0;
}

} // namespace

void reserve_standard_streams() {
  // open() gives the lowest free number.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (::fcntl(stream, F_GETFD) < 0)
      ::open("/dev/null", O_RDONLY);
}

void Console::print(std::string_view line) {
  const std::lock_guard lock(mutex_);
  erase_bar();
  if (!is_silent_ && !put_text(stdout, fmt::format("{}\n", line)) && errno != EPIPE)
    output_problem_ = std::generic_category().message(errno);
}

void Console::report(std::string_view kind, std::string_view text) {
  const std::lock_guard lock(mutex_);
  erase_bar();
  if (!is_silent_)
    put_text(stderr, fmt::format("kickbeam: {}: {}\n", kind, text));
}

void Console::show_progress(std::string_view label, std::size_t done, std::size_t total) {
  using namespace std::chrono_literals;
  static const bool is_terminal = ::isatty(STDERR_FILENO) != 0;
  const std::lock_guard lock(mutex_);
  if (done >= total)
    return erase_bar();
  const auto now = std::chrono::steady_clock::now();
  // A bar looks smooth, and a log stays short.
  const auto pause = is_terminal ? 100ms : 5000ms;
  if (is_silent_ || now - last_progress_ < pause)
    return;
  last_progress_ = now;
  // The steps that a stage counts need not be any that its user knows.
  const std::string count = fmt::format("{} %", 100 * done / total);
  constexpr std::size_t width = 30;
  put_text(stderr, is_terminal ? fmt::format("\r\033[K{:.24} [{:<{}}] {}", label,
                                             std::string(width * done / total, '#'), width, count)
                               : fmt::format("{}: {}\n", label, count));
  is_bar_shown_ = is_terminal;
}

void Console::silence() {
  const std::lock_guard lock(mutex_);
  is_silent_ = true;
}

void Console::erase_bar() {
  if (is_bar_shown_)
    put_text(stderr, "\r\033[K");
  is_bar_shown_ = false;
}

} // namespace kickbeam::cli
