// Long runs of a loose tube, which rattles in four supports: under a sine, and under a record.

#include "benchmark.h"
#include "process.h"
#include "race.h"
#include "structures/dice.h"

#include <kickbeam/io/case.h>
#include <kickbeam/kickbeam.h>

#include <fmt/format.h>

#include <cstdlib>
#include <numbers>
#include <sstream>

namespace kickbeam::benchmarks {
namespace {

/// Of a steam generator: 19 mm across, with water, in drilled plates.
std::string tube_case(std::string_view loads) {
  std::string text = R"(
beam = {ends = ["clamped", "clamped"], length = 3.5, bending_stiffness = 520, mass_per_length = 0.95}
damping.ratio = 0.01
output.at = 1.75
)";
  text += loads;
  for (const double at : {0.7, 1.4, 2.1, 2.8})
    text += fmt::format(
        "[[stop]]\nat = {}\nside = 'both'\ngap = 2e-4\nstiffness = 2e6\ndamping = 50\n", at);
  return text;
}

Usage simulate_tube(const tests::Scratch &scratch, double duration, std::string_view options) {
  return run_program(scratch, fmt::format("kickbeam simulate tube.toml --duration {} {} 2>warnings",
                                          duration, options));
}

Case put_forced_tube(const tests::Scratch &scratch) {
  return io::read_case(scratch.put(
      "tube.toml", tube_case("force = {at = 1.05, amplitude = 5}\nforcing.frequency_hz = 35\n")));
}

void time_long_run() {
  constexpr double brief = 2, lengthy = 10 * brief;
  const tests::Scratch scratch;
  const hybrid::Model model = modal::discretize(put_forced_tube(scratch));
  fmt::print("Processor time for each further simulated second, from {} to {} s.\n\n"
             "| options | command, ms | flow, ms | ratio | goal | MB at {} s | MB at {} s "
             "|\n|---|---|---|---|---|---|---|\n",
             brief, lengthy, brief, lengthy);
  for (const auto &[options, goal] : {std::pair{"--no-accuracy", 8}, {"", 16}}) {
    Usage first{.processor_seconds = std::numeric_limits<double>::infinity()};
    Usage second = first;
    double flow = first.processor_seconds;
    // By turns, since the speed of a shared machine drifts.
    for (int turn = 0; turn < 3; ++turn) {
      for (const auto &[usage, duration] : {std::pair{&first, brief}, {&second, lengthy}})
        *usage = std::ranges::min(*usage, simulate_tube(scratch, duration, options), {},
                                  &Usage::processor_seconds);
      flow = std::min(flow, flow_seconds(model, lengthy, 2) - flow_seconds(model, brief, 2));
    }
    const double command = second.processor_seconds - first.processor_seconds;
    const double to_milliseconds = 1e3 / (lengthy - brief);
    fmt::print("| {} | {:.1f} | {:.1f} | {:.1f} | {} | {:.0f} | {:.0f} |\n", options,
               to_milliseconds * command, to_milliseconds * flow, command / flow, goal,
               first.megabytes, second.megabytes);
    std::fflush(stdout);
  }
}

/// The motion is chaotic, so the error is that of a short run, and the time that of a long one.
void compare_with_code_aster() {
  const tests::Scratch scratch;
  const Case tube = put_forced_tube(scratch);
  const std::string command =
      fmt::format("cd '{}' && KICKBEAM_ANSWER=$PWD/answer run_aster --no-mpi '" KICKBEAM_BENCHMARKS
                  "/aster_tube.py' >log 2>&1",
                  scratch.folder.string());
  if (std::system(command.c_str()) != 0)
    return fmt::print("This needs code_aster's run_aster on the path.\n");
  double brief = 0, lengthy = 0, seconds = 0, theirs = 0;
  std::istringstream(scratch.get("answer")) >> brief >> seconds >> theirs >> lengthy >> seconds;

  const auto last_deflection = [&](int modes) {
    const hybrid::Model model = modal::discretize(tube, {.modes = modes});
    return model.output_motion(hybrid::follow(model, model.start({}), brief, {}).motion).position;
  };
  const double reference = last_deflection(200);
  fmt::print("| {} s of motion | error at {} s | processor seconds | code_aster over this "
             "|\n|---|---|---|---|\n"
             "| code_aster, its time stepping alone | {:.0e} | {:.2f} | 1 |\n",
             lengthy, brief, std::abs(theirs / reference - 1), seconds);
  for (const char *options : {"--no-accuracy", ""}) {
    const double own = simulate_tube(scratch, lengthy, options).processor_seconds;
    fmt::print("| kickbeam simulate {} | {:.0e} | {:.2f} | {:.1f} |\n", options,
               std::abs(last_deflection(modal::Options{}.modes) / reference - 1), own,
               seconds / own);
  }
}

/// Twenty samples to a period at the top of the band.
constexpr double tube_sample_rate = 1e4;

/// Writes the tube under white noise through two equal filters that pass 20 to 500 Hz, and returns
/// the record's duration. Its root mean square is about 1.
double put_shaken_tube(const tests::Scratch &scratch, long samples) {
  scratch.put("tube.toml",
              tube_case(fmt::format("signal = {{name = 'noise', file = 'noise.npy', step = {}}}\n"
                                    "base = {{signal = 'noise', amplitude = 10}}\n",
                                    1 / tube_sample_rate)));
  std::ofstream file(scratch.folder / "noise.npy", std::ios::binary);
  file << std::string_view("\x93NUMPY\x01\x00\x76\x00", 10)
       << fmt::format(
              "{:<117}\n",
              fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({},)}}", samples));
  const auto share_of = [](double hertz) {
    return -std::expm1(-2 * std::numbers::pi * hertz / tube_sample_rate);
  };
  const double fast = share_of(500);
  const double slow = share_of(20);
  tests::Dice dice(1);
  std::array<std::pair<double, double>, 2> filters{};
  for (long sample = 0; sample < samples; ++sample) {
    double value = dice.uniform(-6.5, 6.5);
    for (auto &[smooth, drift] : filters) {
      smooth += fast * (value - smooth);
      drift += slow * (smooth - drift);
      value = smooth - drift;
    }
    file.write(reinterpret_cast<const char *>(&value), sizeof value);
  }
  return static_cast<double>(samples - 1) / tube_sample_rate;
}

void time_record() {
  constexpr long samples = 1'000'000;
  const tests::Scratch scratch;
  const auto time_command = [&](long count, std::string_view options) {
    const Usage usage = simulate_tube(scratch, put_shaken_tube(scratch, count), options);
    fmt::print("| {} | {} | {:.1f} | {:.0f} | {:.0f} |\n", count, options, usage.processor_seconds,
               usage.megabytes, 8e-6 * static_cast<double>(count));
    std::fflush(stdout);
  };
  // The commands come first, since a child's peak begins with the size of this process.
  fmt::print("| samples | options | processor seconds | MB | MB of the record "
             "|\n|---|---|---|---|---|\n");
  time_command(samples, "--no-accuracy");
  // These two take minutes.
  if (tests::setting("KICKBEAM_SKIP_LONGEST", 0) == 0) {
    time_command(samples, "");
    time_command(10 * samples, "--no-accuracy");
  }
  fmt::print("\n");
  const double duration = put_shaken_tube(scratch, samples);
  const Case tube = io::read_case(scratch.folder / "tube.toml");
  race_cvode(modal::discretize(tube), modal::discretize(tube, {.modes = 80}), duration);
  fmt::print("The goal is 20 for the quickest.\n");
}

const Section long_run("long_run", "the cost of a simulated second of a loose tube", time_long_run);
const Section code_aster("code_aster", "the same tube beside code_aster", compare_with_code_aster);
const Section record("record", "the same tube under a long record, against CVODE", time_record);

} // namespace
} // namespace kickbeam::benchmarks
