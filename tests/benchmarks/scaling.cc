// How the time and the memory grow with the mesh and with the rows of sampled data.

#include "benchmark.h"
#include "process.h"

#include <kickbeam/fem/modes.h>
#include <kickbeam/hybrid/simulator.h>

#include <fmt/format.h>

namespace kickbeam::benchmarks {
namespace {

double seconds_per_implicit_step(int elements) {
  constexpr double step = 1e-4;
  constexpr int steps = 5000;
  const hybrid::Model model = fem::discretize(
      {}, {.elements = elements, .degree = 3, .integration = {hybrid::Integrator::implicit, step}});
  return cpu_seconds([&] {
           hybrid::Simulator(model, model.start({0.3, 0.0})).next_event(steps * step);
         }) /
         steps;
}

void scale_mesh() {
  fmt::print("Cubic elements; ten modes of both supports.\n\n"
             "| elements | modes, ms | modes, MB | implicit step, µs | implicit flow, MB "
             "|\n|---|---|---|---|---|\n");
  for (const int elements : {100, 200, 500, 1000}) {
    const auto modes = [&] {
      fem::structure_for_modes({.oscillator = hybrid::Oscillator{}}, 10,
                               {.elements = elements, .degree = 3});
    };
    double step = 0.0;
    const double seconds = cpu_seconds(modes);
    const double step_memory =
        peak_heap_megabytes([&] { step = seconds_per_implicit_step(elements); });
    fmt::print("| {} | {:.1f} | {:.2f} | {:.1f} | {:.2f} |\n", elements, 1e3 * seconds,
               peak_heap_megabytes(modes), 1e6 * step, step_memory);
  }
}

void scale_rows() {
  fmt::print("The whole command, from CSV files of 100 positions.\n\n| rows | seconds | MB "
             "|\n|---|---|---|\n");
  for (const int cycles : {3, 15, 30}) {
    const tests::Scratch scratch;
    run_program(scratch, fmt::format("kickbeam simulate --snapshots --returns {}", cycles));
    const Usage usage = run_program(
        scratch,
        "kickbeam reduce --displacement results/displacement.csv --velocity results/velocity.csv");
    fmt::print("| {:.0f} | {:.1f} | {:.0f} |\n", 3330.7 * cycles, usage.seconds, usage.megabytes);
  }
}

const Section mesh("mesh", "finite elements against the size of the mesh", scale_mesh);
const Section rows("rows", "reduce against the number of rows", scale_rows);

} // namespace
} // namespace kickbeam::benchmarks
