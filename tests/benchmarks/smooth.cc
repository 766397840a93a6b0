// Collocation: against CVODE at equal error, and its cost against the numbers of modes and ports.

#include "benchmark.h"
#include "cvode.h"
#include "race.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/case.h>
#include <kickbeam/kickbeam.h>

#include <fmt/format.h>

namespace kickbeam::benchmarks {
namespace {

/// A steel strip on a shaker strikes a ball near its tip.
Case strip_on_balls(int balls) {
  std::string text = R"(
beam = {ends = ["clamped", "free"], length = 0.3, bending_stiffness = 2.8, mass_per_length = 0.31}
damping.ratio = 0.01
forcing = {frequency_hz = 21, base_acceleration = 20}
)";
  for (int ball = 0; ball < balls; ++ball) {
    const double at = 0.27 - 0.2 * ball / balls;
    text += fmt::format("[[stop]]\nat = {}\ngap = {}\nstiffness = 1e8\nexponent = 1.5\n"
                        "hunt_crossley = 0.3\n",
                        at, 2e-3 * std::pow(at / 0.27, 2));
  }
  return io::parse_case(text, "strip.toml");
}

/// That of examples/tube_in_rings.toml, with so many plates.
Case tube_in_rings(int plates) {
  std::string text = R"(
beam = {ends = ["clamped", "clamped"], planes = 2, length = 3, bending_stiffness = 552, mass_per_length = 0.55}
damping = {mass_proportional = 6, stiffness_proportional = 4e-5}
signal = [{name = "drag", shape = "random", frequencies_hz = [5, 40, 200], density = [0.3, 0.3, 0.003]},
          {name = "lift", shape = "random", frequencies_hz = [5, 40, 200], density = [0.5, 0.5, 0.005]}]
force = [{at = 0.9, amplitude = 1, signal = "drag"},
         {at = 0.9, direction = 2, amplitude = 1, signal = "lift"}]
output.at = 0.9
)";
  for (int plate = 1; plate <= plates; ++plate)
    text += fmt::format("[[ring]]\nat = {}\ngap = 2e-4\nstiffness = 2e6\ndamping = 20\n"
                        "coefficient = 0.3\n",
                        3.0 * plate / (plates + 1));
  return io::parse_case(text, "tube.toml");
}

hybrid::Model collocated(const Case &description, int modes, double tolerance) {
  return modal::discretize(description, {modes, {}, {.tolerance = tolerance}});
}

void race_smooth_case(std::string_view name, const Case &description, double short_run) {
  constexpr int modes = 25;
  constexpr double error = 1e-6, duration = 2.0, part = 0.5;
  const ShortRuns reference(collocated(description, modes, 1e-13), short_run);
  fmt::print("{}: an error is the median of {} runs of {} s, with {} events on average.\n\n"
             "| method, tolerance | error | ms for a simulated second | / collocation "
             "|\n|---|---|---|---|\n",
             name, ShortRuns::count, short_run, reference.events / ShortRuns::count);
  const auto error_of = [&](const hybrid::Model &model) {
    return ShortRuns(model, short_run).error_against(reference);
  };
  double tolerance = 1e-3;
  while (!(error_of(collocated(description, modes, tolerance)) <= error))
    tolerance /= std::sqrt(10.0);
  const auto seconds_of = [&](double own) {
    return cpu_seconds([&] { flow_seconds(collocated(description, modes, own), duration, 1); }) /
           duration;
  };
  const double seconds = seconds_of(tolerance);
  const auto print = [&](std::string_view method, double own_error, double own) {
    fmt::print("| {} | {:.1e} | {:.1f} | {:.1f} |\n", method, own_error, 1e3 * own, own / seconds);
    std::fflush(stdout);
  };
  for (const double own : {tolerance, hybrid::Integration{}.tolerance})
    print(fmt::format("collocation, {:.0e}", own), error_of(collocated(description, modes, own)),
          own == tolerance ? seconds : seconds_of(own));
  for (const Multistep method : {Multistep::bdf, Multistep::adams, Multistep::adams_fixed_point}) {
    const CvodeEntrant entrant =
        enter_cvode(collocated(description, modes, 1e-9), {method}, reference, error, part);
    print("CVODE, " + entrant.name, entrant.error, entrant.seconds);
  }
  fmt::print("\n");
}

void race_smooth_laws() {
  race_smooth_case("The strip on a Hertz contact", strip_on_balls(1), 0.1);
  race_smooth_case("The tube in four rings", tube_in_rings(4), 0.05);
}

void scale_collocation() {
  fmt::print("| case | modes | contacts | events | steps | ms | µs for a step "
             "|\n|---|---|---|---|---|---|---|\n");
  const auto print = [](std::string_view name, Case (*make)(int), int modes, int contacts) {
    const hybrid::Model model = collocated(make(contacts), modes, hybrid::Integration{}.tolerance);
    hybrid::Simulator simulator(model, model.start({}));
    while (simulator.next_event(1.0))
      continue;
    const double seconds = flow_seconds(model, 1.0, 2);
    const long steps = simulator.right_hand_sides().steps;
    fmt::print("| {} | {} | {} | {} | {} | {:.1f} | {:.1f} |\n", name, modes, contacts,
               simulator.events(), steps, 1e3 * seconds, 1e6 * seconds / steps);
    std::fflush(stdout);
  };
  for (const int modes : {6, 12, 25, 50, 100})
    print("strip", strip_on_balls, modes, 1);
  for (const int balls : {2, 4, 8, 16})
    print("strip", strip_on_balls, 25, balls);
  for (const int plates : {1, 2, 4, 8})
    print("tube", tube_in_rings, 25, plates);
}

const Section smooth("smooth", "a Hertz contact and a tube in rings, against CVODE",
                     race_smooth_laws);
const Section collocation("collocation", "a simulated second against the modes and the contacts",
                          scale_collocation);

} // namespace
} // namespace kickbeam::benchmarks
