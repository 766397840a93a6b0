// Whole commands as a user runs them, with the start of the program and the figures.

#include "benchmark.h"
#include "process.h"

#include <fmt/format.h>

namespace kickbeam::benchmarks {
namespace {

void time_commands(const std::vector<std::string> &commands) {
  const double yardstick = dopri5_seconds_per_period();
  fmt::print("| command | seconds | dopri5 periods | MB |\n|---|---|---|---|\n");
  for (const std::string &command : commands) {
    const Usage usage = run_program(tests::Scratch(), command);
    fmt::print("| `{}` | {:.1f} | {:.0f} | {:.0f} |\n", command, usage.seconds,
               usage.seconds / yardstick, usage.megabytes);
  }
}

void time_main_jobs() {
  time_commands({"kickbeam simulate", "kickbeam simulate --transient 1000000",
                 "kickbeam sweep --from 12.45 --to 12.95 --step 5e-5",
                 "kickbeam orbits --from 12.40 --to 12.95", "kickbeam verify",
                 "kickbeam verify --full"});
}

void time_parallel_maps() {
  const std::string map =
      "kickbeam map --x kick=12.4:13:200 --y viscous_damping=4.4:4.6:80 --threads ";
  time_commands({map + "1", map + "2", "mpirun -n 1 " + map + "1", "mpirun -n 2 " + map + "1"});
}

const Section commands("commands", "the main jobs", time_main_jobs);
const Section parallel("parallel", "threads and ranks", time_parallel_maps);

} // namespace
} // namespace kickbeam::benchmarks
