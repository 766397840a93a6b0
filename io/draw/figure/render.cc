#include "draw/figure/gnuplot_script.h"
#include "files/memory_file.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <system_error>

namespace kickbeam::io {
namespace {

/// Whether it succeeded. The user's own gnuplot settings are not read.
bool run_gnuplot(const std::array<FileDescriptor, 3> &streams) {
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  for (int number = 0; number < 3; ++number)
    ::posix_spawn_file_actions_adddup2(&actions, streams[number].number(), number);
  std::string program = "gnuplot";
  std::string flag = "--default-settings";
  // Unless it is named as a file, gnuplot reads its input byte by byte, as if it were typed.
  std::string script = "/dev/stdin";
  const std::array<char *, 4> arguments{program.data(), flag.data(), script.data(), nullptr};
  pid_t child = 0;
  const int error =
      ::posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw std::system_error(error, std::generic_category());
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

} // namespace

Image render(const Figure &figure, ImageFormat format) {
  try {
    const std::array streams{memory_file(gnuplot_script(figure, format)), memory_file(),
                             memory_file()};
    const bool has_succeeded = run_gnuplot(streams);
    std::string bytes = content_of(streams[STDOUT_FILENO]);
    if (has_succeeded && !bytes.empty())
      return {.bytes = std::move(bytes)};
    const std::string messages = content_of(streams[STDERR_FILENO]);
    const std::string_view said = trim(messages);
    return {.problem = fmt::format("gnuplot failed, saying {}.",
                                   quote(trim(said.substr(said.rfind('\n') + 1))))};
  } catch (const std::system_error &error) {
    if (error.code() == std::errc::no_such_file_or_directory)
      return {.problem = "gnuplot is not installed; on Debian, install gnuplot-nox."};
    return {.problem = fmt::format("gnuplot could not be run: {}.", error.code().message())};
  }
}

} // namespace kickbeam::io
