// Random vibration: the speed on an imported board, and what a reduced model needs under such a
// load.

#include "benchmark.h"
#include "brick_deck.h"
#include "process.h"
#include "race.h"

#include <kickbeam/analysis/commands.h>
#include <kickbeam/io/text.h>
#include <kickbeam/sparse/discretize.h>

#include <nlohmann/json.hpp>

namespace kickbeam::benchmarks {
namespace {

/// Of 160 × 100 × 1.6 mm, held along one edge, with a snubber at each free corner.
void put_board(const tests::Scratch &scratch) {
  const tests::BrickDeck deck{{16, 10, 1}, {0.16, 0.1, 0.0016}};
  std::string text = deck.matrix_storage();
  for (const auto &[steel, laminate] :
       {std::pair<std::string, std::string>{"210e9,0.3", "20e9,0.14"}, {"7850", "2800"}})
    text.replace(text.find(steel + '\n', text.find("*ELASTIC")), steel.size(), laminate);
  scratch.put("board.inp", text);
  run_program(scratch, "ccx board");
  text = R"(
matrices = {mass = 'board.mas', stiffness = 'board.sti', geometry = 'board.inp'}
damping.ratio = 0.02
base = {signal = 'navmat', direction = 3}
[[signal]]
name = 'navmat'
shape = 'random'
frequencies_hz = [20, 80, 350, 2000]
density = [0.01, 0.04, 0.04, 0.007]
scale = 9.81
)";
  for (const int side : {0, 20})
    text += fmt::format(
        "[[stop]]\nat = '{}.3'\nside = 'both'\ngap = {}\nstiffness = 5e4\ndamping = 5\n",
        deck.node(32, side, 2), side == 0 ? 1e-3 : 7e-4);
  for (const int place : {2, 8, 16, 24, 30}) {
    text +=
        fmt::format("[[probe]]\nat = '{}.3'\nquantity = 'acceleration'\n", deck.node(place, 6, 2));
    text += fmt::format("[[probe]]\nat = {}\nquantity = 'stress'\ncomponent = "
                        "'xx'\nfatigue_exponent = 6.4\nfatigue_strength = 2e8\n",
                        deck.node(place, 10, 2));
  }
  scratch.put("board.toml", text);
}

void time_random_board() {
  constexpr double minute = 60;
  const tests::Scratch scratch;
  put_board(scratch);
  const auto run = [&](std::string_view launcher, std::string_view options) {
    const Usage usage = run_program(
        scratch, fmt::format("{}kickbeam random board.toml --modes 30 --threads 1 {} 2>warnings",
                             launcher, options));
    fmt::print("| {}{} | {:.1f} | {:.1f} | {:.0f} |\n", launcher, options, usage.seconds,
               usage.processor_seconds, usage.megabytes);
    std::fflush(stdout);
    return usage;
  };
  fmt::print(
      "The first run projects the matrices, and the others reuse that. Each has one thread.\n\n"
      "| command | seconds | processor seconds | MB |\n|---|---|---|---|\n");
  run("", "--duration 1 --samples 1");
  const Usage whole = run("", "--duration 60 --samples 1");
  run("", "--duration 60 --samples 1 --no-accuracy");
  run("", "--duration 600 --samples 1");
  const Usage alone = run("", "--duration 30 --samples 16");
  const Usage shared = run("mpirun -n 2 ", "--duration 30 --samples 16");
  fmt::print("\nTwo ranks are {:.2f} times as quick as one. The goal is 1.8.\n\n",
             alone.seconds / shared.seconds);

  const Case board = io::read_case(scratch.folder / "board.toml");
  const double cvode = race_cvode(sparse::discretize(board, {.modes = 30}),
                                  sparse::discretize(board, {.modes = 90}), minute);
  fmt::print("The whole command is {:.0f} times as quick as the best of those. The goal is 20.\n",
             cvode / whole.processor_seconds);
}

/// Its band reaches the tenth mode.
constexpr const char *locally_loaded_beam = R"(
beam = {ends = ['pinned', 'pinned'], length = 1, bending_stiffness = 1, mass_per_length = 1}
damping.ratio = 0.02
signal = {name = 'noise', shape = 'random', frequencies_hz = [0.5, 160], density = [1, 1]}
force = {signal = 'noise', from = 0.28, to = 0.32, amplitude = 25}
probe = [{name = 'displacement', at = 0.45}, {name = 'velocity', at = 0.45, quantity = 'velocity'},
         {name = 'moment', at = 0.3, quantity = 'moment'},
         {name = 'acceleration', at = 0.45, quantity = 'acceleration'}]
output.at = 0.45
)";

void compare_criteria() {
  const tests::Scratch scratch;
  fmt::print(
      "The change of each RMS in per cent, over samples that the models were not trained on.\n\n"
      "| stops | tolerance | criterion | shapes | displacement | velocity | moment | acceleration "
      "|\n|---|---|---|---|---|---|---|---|\n");
  for (const std::string stops :
       {"", "stop = {at = 0.6, side = 'both', gap = 0.05, stiffness = 2000}\n"})
    for (const double tolerance : {1e-2, 1e-3, 1e-4}) {
      const analysis::Model model(
          io::read_case(scratch.put("beam.toml", stops + locally_loaded_beam)));
      const nlohmann::json result =
          nlohmann::json::parse(analysis::reduce(model, {tolerance}, {.accuracy = false}).json());
      for (const auto &[criterion, trial, dimension] :
           {std::tuple("closure", "reduced", "dimension"),
            {"variance", "variance", "variance_dimension"}}) {
        fmt::print("| {} | {:g} | {} | {} |", stops.empty() ? "no" : "yes", tolerance, criterion,
                   result[dimension].get<int>());
        for (const char *probe : {"displacement", "velocity", "moment", "acceleration"}) {
          const nlohmann::json &own = result["trial"][trial]["probes"][probe];
          fmt::print(" {} |", io::format_with_error(100 * own["rms_change"].get<double>(),
                                                    100 * own["rms_change_error"].get<double>()));
        }
        fmt::print("\n");
      }
    }
}

const Section random_board("random", "an imported board with snubbers under the NAVMAT profile",
                           time_random_board);
const Section closure("closure", "energy closure against the variance, under a local random load",
                      compare_criteria);

} // namespace
} // namespace kickbeam::benchmarks
