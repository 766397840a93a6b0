// Long runs of a loose tube, which rattles in four supports: under a sine, and under a record.

#include "benchmark.h"
#include "cvode.h"
#include "process.h"
#include "structures/dice.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/io/case.h>
#include <kickbeam/kickbeam.h>

#include <fmt/format.h>

#include <numbers>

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

/// The least processor time of the event loop alone, from rest.
double flow_seconds(const hybrid::Model &model, double duration, int repetitions) {
  return cpu_seconds([&] { hybrid::follow(model, model.start({}), duration, {}); }, repetitions);
}

Usage simulate_tube(const tests::Scratch &scratch, double duration, std::string_view options) {
  return run_program(scratch, fmt::format("kickbeam simulate tube.toml --duration {} {} 2>warnings",
                                          duration, options));
}

void time_long_run() {
  constexpr double brief = 2, lengthy = 10 * brief;
  const tests::Scratch scratch;
  const Case tube = io::read_case(scratch.put(
      "tube.toml", tube_case("force = {at = 1.05, amplitude = 5}\nforcing.frequency_hz = 35\n")));
  const hybrid::Model model = modal::discretize(tube);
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

/// The tube is chaotic, so errors are those of short runs from rest, at several times of the
/// record.
struct ShortRuns {
  static constexpr int count = 15;
  static constexpr double duration = 0.05;

  explicit ShortRuns(const hybrid::Model &model) {
    constexpr int marks = 5;
    for (int run = 0; run < count; ++run) {
      hybrid::State start = model.start({});
      start.time = run;
      hybrid::Simulator simulator(model, start);
      Eigen::MatrixXd &own = positions.emplace_back(model.layout().ports.size(), marks);
      for (int mark = 0; mark < marks; ++mark) {
        while (simulator.next_event(duration * (mark + 1) / marks))
          ++events;
        for (Eigen::Index port = 0; port < own.rows(); ++port)
          own(port, mark) = simulator.port(port).position;
      }
    }
  }

  /// The median over the runs.
  double error_against(const ShortRuns &reference) const {
    std::vector<double> errors(count);
    for (int run = 0; run < count; ++run)
      errors[run] =
          (positions[run] - reference.positions[run]).norm() / reference.positions[run].norm();
    std::ranges::sort(errors);
    return errors[count / 2];
  }

  /// Of the stops and the output point.
  std::vector<Eigen::MatrixXd> positions;
  long events = 0;
};

struct CvodeEntrant {
  std::string name = "none";
  double error = 0.0;
  /// For each simulated second.
  double seconds = std::numeric_limits<double>::infinity();
};

/// A @p setting at the loosest tolerance that gives an @p error, timed on the first @p part.
CvodeEntrant enter_cvode(const hybrid::Model &model, CvodeSetting setting,
                         const ShortRuns &reference, double error, double part) {
  constexpr std::array names{"Adams", "BDF", "Adams, fixed point"};
  // No tolerance above the error itself gives it.
  for (setting.tolerance = std::pow(10.0, std::floor(std::log10(error))); setting.tolerance > 1e-13;
       setting.tolerance /= std::sqrt(10.0)) {
    const hybrid::Model stepped = with_cvode(model, setting);
    if (const double own = ShortRuns(stepped).error_against(reference); own <= error)
      return {fmt::format("{}{}, {:.0e}", names.at(static_cast<std::size_t>(setting.method)),
                          setting.stops_at_samples ? ", stop times" : "", setting.tolerance),
              own, flow_seconds(stepped, part, 1) / part};
  }
  return {};
}

void race_on_record(const Case &tube, double duration) {
  constexpr double part = 1.0;
  const hybrid::Model model = modal::discretize(tube);
  hybrid::Simulator simulator(model, model.start({}));
  const double exact = cpu_seconds(
      [&] {
        while (simulator.next_event(duration)) {
        }
      },
      1);
  const ShortRuns own(model);
  const ShortRuns finer(modal::discretize(tube, {.modes = 80}));
  const double truncation = own.error_against(finer);
  fmt::print(
      "The exact flow takes {:.2f} s for the whole record, with {} events. CVODE is timed on "
      "the first {} s and scaled.\nThe motion is chaotic, so an error is the median of {} "
      "runs of {} s from rest, which have {} events on average.\nAgainst 80 modes, that of "
      "the exact flow is {:.1e}. CVODE may have twice that, and gets the quicker of runs with and "
      "without a stop time at each sample.\n\n"
      "| CVODE, tolerance | error | seconds | / exact |\n|---|---|---|---|\n",
      exact, simulator.events(), part, ShortRuns::count, ShortRuns::duration,
      own.events / ShortRuns::count, truncation);
  for (const Multistep method : {Multistep::bdf, Multistep::adams, Multistep::adams_fixed_point}) {
    const auto entrant = [&](bool stops_at_samples) {
      return enter_cvode(model, {method, 0.0, stops_at_samples}, finer, 2 * truncation, part);
    };
    const CvodeEntrant best =
        std::ranges::min(entrant(false), entrant(true), {}, &CvodeEntrant::seconds);
    fmt::print("| {} | {:.1e} | {:.0f} | {:.0f} |\n", best.name, best.error,
               best.seconds * duration, best.seconds * duration / exact);
    std::fflush(stdout);
  }
  fmt::print("\nThe goal is 20 for the quickest.\n");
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
  race_on_record(io::read_case(scratch.folder / "tube.toml"), duration);
}

const Section long_run("long_run", "the cost of a simulated second of a loose tube", time_long_run);
const Section record("record", "the same tube under a long record, against CVODE", time_record);

} // namespace
} // namespace kickbeam::benchmarks
