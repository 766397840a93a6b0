#include "launcher.h"

#include <kickbeam/io/text.h>

#include <cstdlib>
#include <fstream>
#include <limits>
#include <string_view>

namespace kickbeam::cli {
namespace {

/// Open MPI records the arguments that it gave to all ranks. A folder that is not among them comes
/// from a script.
bool is_own_folder(const std::string &out) {
  const char *const programs = std::getenv("OMPI_NUM_APP_CTX");
  if (programs == nullptr)
    return false;
  const char *const arguments = std::getenv("OMPI_ARGV");
  return std::string_view(programs) != "1" || arguments == nullptr ||
         std::string_view(arguments).find(out) == std::string_view::npos;
}

std::optional<long> rank_in_environment() {
  // Open MPI; PMIx launchers such as Slurm; MPICH and Intel MPI.
  for (const char *variable : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"})
    if (const char *const value = std::getenv(variable))
      return io::parse_integer(value);
  return std::nullopt;
}

} // namespace

std::optional<long> launcher_rank() {
  // Read once, since an MPI that starts on its own sets these variables too.
  static const std::optional<long> rank = rank_in_environment();
  return rank;
}

bool repeats_first_rank(const std::optional<std::string> &out) {
  return launcher_rank() > 0 && !(out && is_own_folder(*out));
}

bool all_ranks_run_this_command() {
  const char *const programs = std::getenv("OMPI_NUM_APP_CTX");
  const char *const launched = std::getenv("OMPI_ARGV");
  if (programs == nullptr)
    return true;
  std::ifstream words("/proc/self/cmdline");
  words.ignore(std::numeric_limits<std::streamsize>::max(), '\0');
  std::string arguments;
  for (std::string word; std::getline(words, word, '\0');)
    arguments.append(1, ' ').append(word);
  return std::string_view(programs) == "1" && launched != nullptr &&
         (std::string(" ") + launched).ends_with(arguments);
}

} // namespace kickbeam::cli
