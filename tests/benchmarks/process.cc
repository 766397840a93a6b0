#include "process.h"

#include "benchmark.h"

#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <thread>

namespace kickbeam::benchmarks {

Usage run_program(const tests::Scratch &scratch, const std::string &command) {
  const std::string script = "cd '" + scratch.folder.string() +
                             "' && PATH='" KICKBEAM_FOLDER "':$PATH " + command +
                             (command.starts_with("ccx") ? "" : " --quiet") + " >output";
  // A child begins with its parent's resident size as its peak.
  ::malloc_trim(0);
  int status = -1;
  rusage usage{};
  const auto run = [&] {
    const pid_t child = ::fork();
    if (child == 0) {
      ::execlp("sh", "sh", "-c", script.c_str(), nullptr);
      ::_exit(127);
    }
    ::wait4(child, &status, 0, &usage);
  };
  const double seconds = wall_seconds(run, 1);
  if (status != 0)
    throw std::runtime_error("this command failed: " + command);
  return {seconds, static_cast<double>(usage.ru_maxrss) / 1000,
          static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
              1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec)};
}

double peak_heap_megabytes(const std::function<void()> &work) {
  const auto in_use = [] {
    const struct mallinfo2 heap = ::mallinfo2();
    return heap.uordblks + heap.hblkhd;
  };
  const std::size_t before = in_use();
  std::size_t peak = before;
  {
    const std::jthread sampler([&](const std::stop_token &stop) {
      for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::microseconds(100)))
        peak = std::max(peak, in_use());
    });
    work();
  }
  return static_cast<double>(peak - before) / 1e6;
}

} // namespace kickbeam::benchmarks
