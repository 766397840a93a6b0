// The cost of one period of the paper's cycle, by flow, instruction set and model.

#include "benchmark.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/comparison.h>
#include <kickbeam/rom/reduce.h>

#include <fmt/format.h>
#include <hwy/targets.h>

namespace kickbeam::benchmarks {
namespace {

constexpr hybrid::Integration dopri5{.integrator = hybrid::Integrator::rk45, .tolerance = 1e-6};

/// Processor seconds per period, from a @p state on the cycle.
double seconds_per_period(const hybrid::Model &model, const hybrid::State &state, int periods) {
  hybrid::Simulator simulator(model, state);
  const auto run = [&] {
    for (int done = 0; done < periods;)
      done += simulator.next_event().value().is_on_section() ? 1 : 0;
  };
  return cpu_seconds(run, 5) / periods;
}

/// The median ratio over short runs by turns, which the drift of a shared machine does not enter.
double speed_ratio(const hybrid::Model &slow, const hybrid::Model &fast,
                   const hybrid::State &state) {
  std::array<double, 31> ratios{};
  for (double &ratio : ratios)
    ratio = seconds_per_period(slow, state, 2) / seconds_per_period(fast, state, 1000);
  std::ranges::sort(ratios);
  return ratios[ratios.size() / 2];
}

double scalar_seconds_per_period(const hybrid::Model &model, const hybrid::State &state,
                                 int periods) {
  hwy::SetSupportedTargetsForTest(HWY_SCALAR | HWY_EMU128);
  const double seconds = seconds_per_period(model, state, periods);
  hwy::SetSupportedTargetsForTest(0);
  return seconds;
}

void compare_flows() {
  const std::int64_t targets = hwy::SupportedTargets();
  fmt::print("Vector unit: {}. Times are per period, in µs.\n\n",
             hwy::TargetName(targets & -targets));
  fmt::print(
      "| modes | period | exact | scalar exact | dopri5 | scalar / vector | dopri5 / exact |\n"
      "|---|---|---|---|---|---|---|\n");
  for (const int modes : {8, 25, 250}) {
    const hybrid::Model model = modal::discretize({}, {.modes = modes});
    const dynamics::SteadyState cycle = dynamics::settle(model);
    const int periods = 500'000 / modes / (modes > 100 ? 4 : 1);
    const double exact = seconds_per_period(model, cycle.state, periods);
    const double scalar = scalar_seconds_per_period(model, cycle.state, periods);
    fmt::print("| {} | {:.10f} | {:.2f} | {:.2f} | ", modes, cycle.cycle_time, 1e6 * exact,
               1e6 * scalar);
    try {
      const hybrid::Model stepped = modal::discretize({}, {.modes = modes, .integration = dopri5});
      fmt::print("{:.0f} | {:.1f} | {:.0f} |\n", 1e6 * seconds_per_period(stepped, cycle.state, 40),
                 scalar / exact, speed_ratio(stepped, model, cycle.state));
    } catch (const InputError &) {
      fmt::print("too stiff | {:.1f} | |\n", scalar / exact);
    }
  }
}

void compare_reduced_model() {
  const hybrid::Model full = modal::discretize({});
  const dynamics::SteadyState cycle = dynamics::settle(full);
  const rom::Reduction reduction = rom::reduce(cycle.trajectory);
  const hybrid::State reduced_state = reduction.model.nearest_state(full, cycle.state);

  fmt::print("| flow | 25 modes, µs | {} shapes, µs | ratio |\n|---|---|---|---|\n",
             reduction.dimension);
  for (const hybrid::Integration &integration : {hybrid::Integration{}, dopri5}) {
    const bool is_exact = integration.integrator == hybrid::Integrator::exact;
    const int periods = is_exact ? 20'000 : 40;
    const double whole = seconds_per_period(modal::discretize({}, {.integration = integration}),
                                            cycle.state, periods);
    const double reduced = seconds_per_period(
        rom::discretize(reduction.reduced, {}, {}, integration), reduced_state, periods);
    fmt::print("| {} | {:.2f} | {:.2f} | {:.1f} |\n", is_exact ? "exact" : "dopri5", 1e6 * whole,
               1e6 * reduced, whole / reduced);
  }
}

const Section flows("flows", "the exact flow against dopri5", compare_flows);
const Section reduced("rom", "the reduced model against the full one", compare_reduced_model);

} // namespace

double dopri5_seconds_per_period() {
  return seconds_per_period(modal::discretize({}, {.integration = dopri5}),
                            dynamics::settle(modal::discretize({})).state, 40);
}

} // namespace kickbeam::benchmarks
