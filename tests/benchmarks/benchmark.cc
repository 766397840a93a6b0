#include "benchmark.h"

#include <kickbeam/general/spelling.h>

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <exception>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace kickbeam::benchmarks {
namespace {

struct RegisteredSection {
  std::string_view title;
  void (*run)();
};

std::map<std::string, RegisteredSection> &registered_sections() {
  static std::map<std::string, RegisteredSection> sections;
  return sections;
}

double read_clock(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

double least_seconds(clockid_t clock, const std::function<void()> &work, int repetitions) {
  double least = std::numeric_limits<double>::infinity();
  for (int i = 0; i < repetitions; ++i) {
    const double start = read_clock(clock);
    work();
    least = std::min(least, read_clock(clock) - start);
  }
  return least;
}

int run_sections(const std::vector<std::string> &chosen) {
  std::vector<std::string> known;
  for (const auto &entry : registered_sections())
    known.push_back(entry.first);
  for (const std::string &name : chosen)
    if (!registered_sections().contains(name)) {
      fmt::print(stderr, "There is no section '{}'. {}\n", name, suggest(name, known));
      return 2;
    }

  for (const std::string &name : chosen.empty() ? known : chosen) {
    const RegisteredSection &section = registered_sections().at(name);
    fmt::print("## {}: {}\n\n", name, section.title);
    section.run();
    fmt::print("\n");
    std::fflush(stdout);
  }
  return 0;
}

} // namespace

Section::Section(std::string_view name, std::string_view title, void (*run)()) noexcept {
  registered_sections().emplace(name, RegisteredSection{title, run});
}

double cpu_seconds(const std::function<void()> &work, int repetitions) {
  return least_seconds(CLOCK_PROCESS_CPUTIME_ID, work, repetitions);
}

double wall_seconds(const std::function<void()> &work, int repetitions) {
  return least_seconds(CLOCK_MONOTONIC, work, repetitions);
}

} // namespace kickbeam::benchmarks

int main(int argc, char **argv) {
  try {
    return kickbeam::benchmarks::run_sections({argv + 1, argv + argc});
  } catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
