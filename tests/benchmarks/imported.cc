// Imported finite element models, beside CalculiX, which also makes their matrices.

#include "benchmark.h"
#include "brick_deck.h"
#include "process.h"

#include <kickbeam/analysis/commands.h>
#include <kickbeam/sparse/discretize.h>

#include <numbers>

namespace kickbeam::benchmarks {
namespace {

/// The matrices of a @p deck, and the case block.toml with a stop at its tip and some @p more.
void prepare_block(const tests::Scratch &scratch, const tests::BrickDeck &deck,
                   const std::string &more) {
  scratch.put("block.inp", deck.matrix_storage());
  run_program(scratch, "ccx block");
  scratch.put("block.toml",
              fmt::format("matrices = {{mass = 'block.mas', stiffness = 'block.sti', geometry = "
                          "'block.inp'}}\noutput.at = '{0}.3'\n"
                          "stop = {{at = '{0}.3', gap = 1e-3, stiffness = 1e5}}\n"
                          "[[force]]\nat = '{0}.3'\n{1}",
                          deck.tip(), more));
}

void print_usages(const tests::Scratch &scratch, const std::vector<std::string> &commands) {
  fmt::print("| command | seconds | processor seconds | MB |\n|---|---|---|---|\n");
  for (const std::string &command : commands) {
    const Usage usage = run_program(scratch, command);
    fmt::print("| `{}` | {:.1f} | {:.1f} | {:.0f} |\n", command, usage.seconds,
               usage.processor_seconds, usage.megabytes);
  }
}

void time_large_bar() {
  const tests::Scratch scratch;
  const tests::BrickDeck bar{{150, 12, 4}};
  prepare_block(scratch, bar,
                "amplitude = 5\n[damping]\nratio = 0.02\n[forcing]\nfrequency = 350\n");
  scratch.put("modes.inp", bar.text("*FREQUENCY\n10"));
  print_usages(scratch, {"ccx modes", "kickbeam modes block.toml", "kickbeam modes block.toml",
                         "kickbeam simulate block.toml --transient 1000",
                         fmt::format("kickbeam simulate block.toml --duration {:.2f}",
                                     1000 * 2 * std::numbers::pi / 350),
                         "kickbeam response block.toml --from 250 --to 600"});
}

void time_million() {
  const tests::Scratch scratch;
  prepare_block(scratch, {{220, 220, 1}, {1.0, 1.0, 0.01}},
                "amplitude = 50\n[damping]\nratio = 0.02\n[forcing]\nfrequency = 55\n");
  fmt::print("{} rows\n\n", std::ranges::count(scratch.get("block.dof"), '\n'));
  print_usages(scratch,
               {"kickbeam modes block.toml", "kickbeam simulate block.toml --transient 1000"});
}

/// The times and the deflections that *NODE PRINT has written for one node.
std::vector<std::pair<double, double>> printed_deflections(const std::string &text) {
  std::vector<std::pair<double, double>> history;
  std::istringstream words(text);
  for (std::string word; words >> word;)
    if (double time = 0.0, value = 0.0;
        word == "time" && words >> time >> word >> word >> word >> value)
      history.emplace_back(time, value);
  return history;
}

void compare_transient() {
  const tests::Scratch scratch;
  const tests::BrickDeck bar;
  prepare_block(
      scratch, bar,
      "constant = 20\n[damping]\nmass_proportional = 10\nstiffness_proportional = 1e-5\n");
  // CalculiX gives a spring its share of βK too.
  const std::string damper = "stop.1.damping=1";
  const std::string command = "kickbeam simulate block.toml --duration 0.02 --set " + damper;
  const Usage own = run_program(scratch, command);
  const hybrid::Model model =
      sparse::discretize(io::read_case(scratch.folder / "block.toml", {damper}));
  const hybrid::Trajectory exact = hybrid::simulate(model, model.start({}), 0.02);
  const double peak = dynamics::extremes_of(exact).greatest;
  fmt::print("| program | step | at the end, mm | largest difference over the peak | seconds |\n"
             "|---|---|---|---|---|\n| kickbeam, {} events | | {:.6f} | | {:.1f} |\n",
             exact.events.size(), 1e3 * exact.output_motion(0.02).position, own.seconds);

  // The stop is a long spring to a node far above the tip.
  const std::string stop =
      fmt::format("*DAMPING,ALPHA=10.,BETA=1.e-5\n*NODE\n9999,0.3,0.015,10.\n*BOUNDARY\n9999,1,3\n"
                  "*ELEMENT,TYPE=SPRINGA,ELSET=STOP\n1000,{},9999\n"
                  "*SPRING,ELSET=STOP,NONLINEAR\n\n-100000.,-1.001\n0.,-0.001\n0.,1.\n",
                  bar.tip());
  for (const double step : {4e-5, 2e-5, 1e-5}) {
    scratch.put("direct.inp", bar.text(fmt::format("*DYNAMIC,DIRECT,ALPHA=0.\n{:.1e},0.02\n*CLOAD\n"
                                                   "TIP,3,20.\n*NODE PRINT,NSET=TIP\nU",
                                                   step),
                                       stop));
    const Usage theirs = run_program(scratch, "ccx direct");
    const auto history = printed_deflections(scratch.get("direct.dat"));
    double difference = 0.0;
    for (const auto &[time, value] : history)
      difference = std::max(difference,
                            std::abs(value - exact.output_motion(std::min(time, 0.02)).position));
    fmt::print("| CalculiX | {:g} | {:.6f} | {:.1e} | {:.1f} |\n", step,
               1e3 * history.at(history.size() - 1).second, difference / peak, theirs.seconds);
  }
}

/// The same as held_model_loop(). It prints its least time and its sum.
constexpr const char *python_loop = R"(import kickbeam, sys, time
model = kickbeam.Model("block.toml")
def loop():
    start, total = time.process_time(), 0
    for run in range(100):
        total += model.simulate(duration=float(sys.argv[1]), accuracy=sys.argv[2] == "true",
                                set={"stop.1.gap": 1e-3 * (0.5 + run / 200)}).greatest_deflection
    return time.process_time() - start, total
print(*min(loop() for _ in range(9)))
)";

/// A hundred runs with another gap in each. Returns the sum of their greatest deflections.
double held_model_loop(const analysis::Model &model, double duration, bool accuracy) {
  double total = 0.0;
  for (int run = 0; run < 100; ++run)
    total += analysis::simulate(model.with("stop.1.gap", 1e-3 * (0.5 + run / 200.0)),
                                {.duration = duration}, {.accuracy = accuracy})
                 .extremes.value()
                 .greatest;
  return total;
}

void compare_languages() {
  const tests::Scratch scratch;
  prepare_block(scratch, {{40, 4, 2}},
                "amplitude = 20\n[damping]\nratio = 0.02\n[forcing]\nfrequency = 350\n");
  scratch.put("loop.py", python_loop);
  const analysis::Model model(io::read_case(scratch.folder / "block.toml"));
  fmt::print("{} rows\n\n| duration | estimate | C++, ms | Python, ms | ratio | sums differ by "
             "|\n|---|---|---|---|---|---|\n",
             std::ranges::count(scratch.get("block.dof"), '\n'));
  for (const auto &[duration, accuracy] : {std::pair{0.02, false}, {0.1, false}, {0.02, true}}) {
    double sum = 0.0;
    const double own =
        cpu_seconds([&, time = duration,
                     estimates = accuracy] { sum = held_model_loop(model, time, estimates); },
                    9);
    run_program(scratch, fmt::format("PYTHONPATH='" KICKBEAM_FOLDER "/python' '" KICKBEAM_PYTHON
                                     "' -W ignore loop.py {} {}",
                                     duration, accuracy));
    double theirs = 0.0;
    double their_sum = 0.0;
    std::istringstream(scratch.get("output")) >> theirs >> their_sum;
    fmt::print("| {} | {} | {:.0f} | {:.0f} | {:.2f} | {:.0e} |\n", duration,
               accuracy ? "yes" : "no", 1e3 * own, 1e3 * theirs, theirs / own,
               std::abs(their_sum / sum - 1));
  }
}

const Section held_model("python", "100 short runs of one imported model", compare_languages);
const Section large_bar("imported", "a solid bar of 108 900 rows", time_large_bar);
const Section million("million", "a plate of a million rows", time_million);
const Section transient("transient", "a solid bar on a stop, by two programs", compare_transient);

} // namespace
} // namespace kickbeam::benchmarks
