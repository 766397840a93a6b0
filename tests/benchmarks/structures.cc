// The cost of structures with stops: against rk45, and against the number of stops.

#include "benchmark.h"
#include "process.h"

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/kickbeam.h>

#include <fmt/format.h>

namespace kickbeam::benchmarks {
namespace {

Case shaken_between(std::vector<Attachment> stops) {
  return {.damping = {.mass_proportional = 0.4, .stiffness_proportional = 1e-3},
          .attachments = std::move(stops),
          .forcing = {.frequency = 4, .base_acceleration = 1}};
}

/// The output point after so many forcing @p periods from rest.
hybrid::Tip after_periods(hybrid::Simulator &simulator, int periods) {
  simulator.restart(simulator.model().start({}));
  hybrid::Tip last;
  for (int done = 0; done < periods; ++done)
    last = simulator.next_crossing().value().output;
  return last;
}

void compare_shaken_flows() {
  constexpr int periods = 8;
  const Case shaken =
      shaken_between({Stop{.at = 0.9, .gap = 0.1, .stiffness = 500, .damping = 0.5}});
  const hybrid::Model fine = modal::discretize(shaken, {.modes = 80});
  hybrid::Simulator converged(fine, fine.start({}));
  const hybrid::Tip reference = after_periods(converged, periods);
  const auto measure = [&](int modes, const hybrid::Integration &integration, int repetitions) {
    const hybrid::Model model = modal::discretize(shaken, {modes, {}, integration});
    hybrid::Simulator simulator(model, model.start({}));
    hybrid::Tip last;
    const double seconds =
        cpu_seconds([&] { last = after_periods(simulator, periods); }, repetitions);
    return std::pair(seconds / periods, std::hypot(4 * (last.position - reference.position),
                                                   last.velocity - reference.velocity) /
                                            std::hypot(4 * reference.position, reference.velocity));
  };
  fmt::print("| modes | exact, error | exact, µs | rk45, tolerance | rk45, error | rk45, µs | "
             "ratio |\n|---|---|---|---|---|---|---|\n");
  for (const int modes : {3, 6, 12, 25}) {
    const auto [seconds, error] = measure(modes, {}, 200);
    // The loosest tolerance that gives twice the exact flow's error, or less.
    for (int digits = 3; digits <= 12; ++digits)
      if (const auto [theirs, their_error] = measure(
              modes, {.integrator = hybrid::Integrator::rk45, .tolerance = std::pow(10.0, -digits)},
              1);
          their_error < 2 * error || digits == 12) {
        fmt::print("| {} | {:.0e} | {:.1f} | 1e-{} | {:.0e} | {:.0f} | {:.0f} |\n", modes, error,
                   1e6 * seconds, digits, their_error, 1e6 * theirs, theirs / seconds);
        break;
      }
  }
}

void scale_stops() {

  fmt::print(
      "| stops | size | events per period | first three periods, s | then per event, µs | MB "
      "|\n|---|---|---|---|---|---|\n");
  for (const int count : {1, 2, 5, 10, 20, 40}) {
    std::vector<Attachment> stops;
    for (int i = 0; i < count; ++i) {
      // A curved wall, along which the beam rolls.
      const double at = 0.9 - 0.8 * i / count;
      stops.push_back(Stop{.at = at,
                           .gap = 0.1 * std::pow(at / 0.9, 2),
                           .stiffness = 500.0 / count,
                           .damping = 0.5 / count});
    }
    double first = 0.0;
    double later = 0.0;
    long events = 0;
    Eigen::Index size = 0;
    const double megabytes = peak_heap_megabytes([&] {
      const hybrid::Model model = modal::discretize(shaken_between(stops));
      hybrid::Simulator simulator(model, model.start({}));
      first = wall_seconds([&] { after_periods(simulator, 3); }, 1);
      const hybrid::State start = simulator.state();
      const auto fourth_period = [&] {
        simulator.restart(start);
        simulator.next_crossing();
      };
      events = -simulator.events();
      fourth_period();
      events += simulator.events();
      later = wall_seconds(fourth_period, 20);
      size = model.size();
    });
    fmt::print("| {} | {} | {} | {:.2f} | {:.1f} | {:.1f} |\n", count, size, events, first,
               1e6 * later / events, megabytes);
  }
}

const Section shaken("shaken", "a cantilever that hits a wall, against rk45", compare_shaken_flows);
const Section stops("stops", "the exact flow against the number of stops", scale_stops);

} // namespace
} // namespace kickbeam::benchmarks
