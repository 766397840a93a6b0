// Whole commands as a user runs them, with the start of the program and the figures.

#include "benchmark.h"
#include "process.h"

#include <fmt/format.h>

#include <filesystem>

namespace kickbeam::benchmarks {
namespace {

struct Job {
  std::string command;
  /// In periods of dopri5, if there is one.
  std::string goal{};
};

/// The yardstick is measured beside each job, since the speed of a shared machine drifts.
void time_jobs(const std::vector<Job> &jobs) {
  fmt::print("| command | seconds | processor seconds | dopri5 periods | goal | MB "
             "|\n|---|---|---|---|---|---|\n");
  for (const auto &[command, goal] : jobs) {
    const tests::Scratch scratch;
    scratch.put("two_masses.toml", two_masses_case);
    const double before = dopri5_seconds_per_period();
    Usage usage = run_program(scratch, command);
    for (int again = 0; again < 4 && usage.seconds < 1.0; ++again)
      usage = std::ranges::min(usage, run_program(scratch, command), {}, &Usage::processor_seconds);
    const double periods = 2 * usage.processor_seconds / (before + dopri5_seconds_per_period());
    fmt::print("| `{}` | {:.2f} | {:.2f} | {:.0f} | {} | {:.0f} |\n", command, usage.seconds,
               usage.processor_seconds, periods, goal, usage.megabytes);
    std::fflush(stdout);
  }
}

void time_frames() {
  const tests::Scratch scratch;
  const std::string command = "kickbeam simulate --duration 100";
  const double without = run_program(scratch, command).processor_seconds;
  const double with = run_program(scratch, command + " --vtk").processor_seconds;
  // Five lines are the collection's own.
  const auto frames = std::ranges::count(scratch.get("results/beam.pvd"), '\n') - 5;
  const double seconds = (with - without) / static_cast<double>(frames);
  fmt::print("\nEach of the {} frames of `{} --vtk`: {:.2f} ms, or {:.2f} periods; goal 0.25\n",
             frames, command, 1e3 * seconds, seconds / dopri5_seconds_per_period());
}

const std::string paper_diagram = "kickbeam sweep --from 12.45 --to 12.95 --step 5e-5";

void time_main_jobs() {
  const std::string damping = "kickbeam sweep --parameter viscous_damping --from 4.4 --to 4.7";
  time_jobs({{"kickbeam modes", "25"},
             {"kickbeam simulate"},
             {"kickbeam simulate --transient 1000000"},
             {"kickbeam simulate --modes 1000", "7500"},
             {paper_diagram, "1600"},
             {damping, "500"},
             {damping + " --step 0.003 --model fem", "500"},
             {"kickbeam response two_masses.toml --from 0.5 --to 0.8", "250"},
             {"kickbeam orbits --from 12.40 --to 12.95"},
             {"kickbeam verify"},
             {"kickbeam verify --full"}});
  time_frames();
}

void time_parallel_jobs() {
  const std::string map = "kickbeam map --x kick=12.4:13:200 --y viscous_damping=4.4:4.6:80";
  std::vector<Job> jobs;
  for (const std::string &command : {paper_diagram, map})
    jobs.insert(jobs.end(), {{command + " --threads 1"},
                             {command + " --threads 2"},
                             {"mpirun -n 2 " + command + " --threads 1"}});
  time_jobs(jobs);
}

void time_design_jobs() {
  const std::string blade = " " + std::filesystem::absolute("examples/blade_damper.toml").string();
  const std::string curve = "kickbeam response" + blade + " --from 60 --to 160";
  time_jobs({{curve},
             {curve + " --vary damper.limit=5:125:7"},
             {"kickbeam backbone" + blade + " --to 3e-3"}});
}

const Section design("design",
                     "an optimum and a backbone against one curve; run it from the source folder",
                     time_design_jobs);
const Section commands("commands", "the main jobs", time_main_jobs);
const Section parallel("parallel", "threads and ranks", time_parallel_jobs);

} // namespace
} // namespace kickbeam::benchmarks
