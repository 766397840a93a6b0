#include "model_choice.h"

#include <kickbeam/analysis/command_table.h>
#include <kickbeam/analysis/context.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

namespace kickbeam::analysis {
namespace {

/// As Option::least of a real number.
constexpr long above_zero = 0;

// Beyond these, a count is a slip of the hand: no machine has the cores, no run the time, and no
// reduced model is any smaller than a full one.
constexpr long max_threads = 1024;
constexpr long max_discarded_returns = 1'000'000'000;
constexpr long max_reduced_dimension = 1000;

Option effort_option(std::optional<double> &effort) {
  return {"--effort", "E",
          "A factor on the budget of work; default 1, which takes about a minute at most", &effort,
          above_zero};
}

Command described(VerifyOptions &own) {
  return {
      "verify",
      "Solve the case in independent ways, cross-check them and write a report",
      {"kickbeam verify", "kickbeam verify --only 'energy.*' --set kick=12.66",
       "kickbeam verify beam.toml --baseline accepted/report.json"},
      {{"--only", "GLOB", "Only the checks of this family or pattern; repeatable", &own.only},
       {"--list", "", "List the checks instead of running them", &own.list},
       {"--full", "", "Sweep at the paper's resolution, which takes minutes", &own.full},
       {"--tolerance", "E", "That of the reduced model, as in reduce; default 1e-4", &own.tolerance,
        above_zero},
       {"--baseline", "REPORT.json", "Also fail on drift from this earlier report", &own.baseline},
       effort_option(own.effort)}};
}

Command described(ModesOptions &own) {
  return {"modes",
          "Natural frequencies and mode shapes, with all stops open and without friction",
          {"kickbeam modes --count 5", "kickbeam modes --elements 32 --set tip_mass=0",
           "kickbeam modes examples/loose_tube.toml"},
          {{"--count", "N", "How many modes; default 10, or as many as --modes", &own.count, 1,
            modal::max_modes}}};
}

Command described(SimulateOptions &own) {
  return {
      "simulate",
      "The steady motion and its regime, or a transient",
      {"kickbeam simulate --set kick=12.66 --vtk",
       "kickbeam simulate --set start.position=0.1 --set start.velocity=-1 --duration 5",
       "kickbeam simulate --continue results/state.json --duration 5",
       "kickbeam simulate examples/loose_tube.toml --set support.gap=1e-4",
       "kickbeam simulate examples/board_shock.toml --q 25"},
      {{"--transient", "N", "Discard exactly N returns; default: until settled", &own.transient, 0,
        max_discarded_returns},
       {"--returns", "N", "Record N returns; default: one cycle, or 16 if aperiodic", &own.returns,
        1, dynamics::max_recorded_returns},
       {"--duration", "T",
        "Instead, follow the transient from the start for the time T; default: past the signals",
        &own.duration, above_zero},
       {"--continue", "FILE", "Start from the state.json of an earlier run", &own.start},
       {"--vtk", "", "Write the animation beam.pvd for ParaView", &own.vtk},
       {"--snapshots", "", "Write displacement.csv, velocity.csv and force.csv", &own.snapshots},
       {"--points", "N", "Positions per snapshot; default 100", &own.points, 2,
        rom::max_snapshot_positions},
       {"--rate", "R", "Samples per unit time, of probes.csv and of the snapshots", &own.rate,
        above_zero},
       {"--q", "Q", "The quality factor of the shock response spectra; default 10", &own.q,
        above_zero}}};
}

Command described(RandomOptions &own) {
  return {
      "random",
      "Statistics, spectral densities, fatigue and wear under random loads, with their errors",
      {"kickbeam random examples/board_random.toml",
       "kickbeam random examples/board_random.toml --duration 10 --samples 16",
       "mpirun -n 2 --bind-to none kickbeam random examples/board_random.toml --samples 200 "
       "--resume"},
      {{"--duration", "T", "The length of each sample; default: enough to resolve each resonance",
        &own.duration, above_zero},
       {"--samples", "N", "How many independent samples; default: enough for an RMS good to 1 %",
        &own.samples, 1, max_random_samples},
       {"--settle", "T", "The time that is discarded before each; default: from the damping",
        &own.settle},
       {"--resume", "", "Go on with the samples in the output folder", &own.resume}}};
}

Command described(ReduceOptions &own) {
  return {
      "reduce",
      "A reduced model by energy closure, from a steady state, a transient or sampled fields",
      {"kickbeam reduce", "kickbeam reduce --set kick=12.605 --tolerance 1e-5",
       "kickbeam reduce mount.toml --frequencies 3,5,8",
       "kickbeam reduce --displacement displacement.csv --velocity velocity.csv",
       "kickbeam reduce --displacement data.mat:W --positions 0:1:100 --times 0.001"},
      {{"--tolerance", "E", "The share of work that may be missed; default 1e-4", &own.tolerance,
        above_zero},
       {"--dimension", "P", "Keep P shapes, whatever closure asks for", &own.dimension, 1,
        max_reduced_dimension},
       {"--frequencies", "F,...", "Train on the largest steady state at each, in the case's unit",
        &own.frequencies, above_zero},
       {"--duration", "T", "Train on the transient of this length; default: past the signals",
        &own.duration, above_zero},
       {"--displacement", "FILE", "Sampled displacement, as text, FILE.npy or FILE.mat:NAME",
        &own.displacement},
       {"--velocity", "FILE", "Sampled velocity; default: derived from the displacement",
        &own.velocity},
       {"--force", "FILE", "The kick; default: rebuilt from the tip's motion", &own.force},
       {"--positions", "X|FILE",
        "Those of the samples: FROM:TO:COUNT, a list with commas, or a file", &own.positions},
       {"--times", "T|FILE", "The same for their times, or the time step", &own.times},
       {"--rows", "times|positions", "What runs down the rows, where a file leaves that open",
        &own.rows}}};
}

template <typename Options>
std::vector<Option> range_and(Options &own, std::vector<Option> others) {
  others.insert(others.begin(), {{"--parameter", "NAME",
                                  "Any number of the case; default forcing.frequency, or else kick",
                                  &own.parameter},
                                 {"--from", "A", "One end of the range", &own.from},
                                 {"--to", "B", "The other end", &own.to}});
  return others;
}

Command described(SweepOptions &own) {
  return {
      "sweep",
      "The bifurcation diagram over one parameter, or a transient at each of its values",
      {"kickbeam sweep --from 12.40 --to 12.95 --step 1e-3",
       "kickbeam sweep --parameter viscous_damping --from 4.4 --to 4.7 --step 0.005",
       "kickbeam sweep examples/pounding.toml --parameter joint.gap --from 0.01 --to 0.08 "
       "--duration 10"},
      range_and(
          own,
          {{"--step", "H",
            "The distance between values; default 1/1000 of the range, or 1/100 with --duration",
            &own.step},
           {"--duration", "T", "Instead, one transient of this length for each value",
            &own.duration, above_zero}})};
}

Command described(ResponseOptions &own) {
  return {"response",
          "The frequency response curve, with its stability and located points",
          {"kickbeam response mount.toml --from 0.5 --to 0.8",
           "kickbeam response mount.toml --from 0.5 --to 0.8 --levels 0.5,1,2",
           "kickbeam response examples/blade_damper.toml --from 70 --to 130 --vary "
           "damper.limit=10:130:7"},
          {{"--from", "A", "One end of the range, in the case's unit of frequency", &own.from,
            above_zero},
           {"--to", "B", "The other end", &own.to, above_zero},
           {"--levels", "L,...", "Factors on the varying loads, each with its curve; default 1",
            &own.levels, above_zero},
           {"--max-period", "N", "The longest subharmonic, in forcing periods; default 2",
            &own.max_period, 1, dynamics::survey_effort.max_period},
           {"--vary", "NAME=FROM:TO:COUNT",
            "A curve for each value of this number, and the value with the lowest peak", &own.vary},
           {"--backbone", "", "Draw the backbones of the modes over the curves", &own.backbone},
           effort_option(own.effort)}};
}

Command described(BackboneOptions &own) {
  return {"backbone",
          "A nonlinear mode: its frequency and damping ratio against the amplitude",
          {"kickbeam backbone examples/duffing.toml --to 4",
           "kickbeam backbone examples/blade_damper.toml --mode 1 --to 2e-3"},
          {{"--mode", "N", "The linear mode that it grows out of; default 1", &own.mode, 1,
            modal::max_modes},
           {"--to", "AMPLITUDE", "The last amplitude of the output point", &own.to, above_zero},
           effort_option(own.effort)}};
}

Command described(OrbitsOptions &own) {
  return {"orbits",
          "Periodic orbits, stable or not, and their located bifurcations",
          {"kickbeam orbits --from 12.40 --to 12.95",
           "kickbeam orbits --parameter critical_speed --from 0.05 --to 0.4"},
          range_and(own, {{"--max-period", "N", "The longest orbit, in returns; default 8",
                           &own.max_period, 1, dynamics::survey_effort.max_period},
                          effort_option(own.effort)})};
}

Command described(MapOptions &own) {
  return {
      "map",
      "Regime, period and Lyapunov exponent over two parameters or start values",
      {"kickbeam map --x kick=12.4:13:61 --y viscous_damping=4.4:4.6:41",
       "kickbeam map --set kick=12.66 --x start.position=-0.4:0.4:101 --y start.velocity=-2:2:101",
       "mpirun -n 2 --bind-to none kickbeam map --x kick=12:14:1000 --y tip_mass=0.8:1.2:1000 "
       "--resume"},
      {{"--x", "NAME=FROM:TO:COUNT",
        "Any number of the case, start.position or start.velocity, at COUNT values with both ends",
        &own.x},
       {"--y", "NAME=FROM:TO:COUNT", "The same for the second axis", &own.y},
       {"--resume", "", "Complete the interrupted map in the output folder", &own.resume}}};
}

template <typename Typed, typename Options>
Command by_name(Typed (*function)(Context &, const Options &)) {
  const auto own = std::make_shared<Options>();
  // A caller by name gets the listing alone.
  if constexpr (requires { own->keeps_trajectory; })
    own->keeps_trajectory = false;
  Command command = described(*own);
  command.run = [function, own](Context &context) { function(context, *own); };
  return command;
}

template <typename Typed, typename Options>
Typed by_type(Typed (*function)(Context &, const Options &), const Model &model, Options own,
              const RunOptions &run) {
  const Command command = described(own);
  check(command.options);
  Context context(command.name, run);
  context.given_model = model;
  Typed typed = function(context, own);
  static_cast<Result &>(typed) = context.finish();
  return typed;
}

template <typename Source, typename Read>
Model read_model(const CommonOptions &common, const Source &source, Read read) {
  // A command replaces this one, or refuses the case.
  constexpr double spare_frequency = 1.0;
  std::vector<std::string> settings = common.settings;
  if (common.model.mesh)
    settings.push_back(mesh_setting(*common.model.mesh));
  std::optional<std::filesystem::path> projection;
  if (common.run.out)
    projection = std::filesystem::path(*common.run.out) / projection_file;
  return Model(read(source, settings, projection, spare_frequency), common.model);
}

} // namespace

std::vector<Option> options_of(ModelOptions &options) {
  return {{"--model", "modal|fem|rom",
           "Default modal; fem for a mesh or a non-uniform beam; rom with --rom", &options.kind},
          {"--modes", "N", "Default 25 of a beam, and 20 of imported matrices", &options.modes, 1,
           modal::max_modes},
          {"--elements", "N", "The size of a generated finite element mesh", &options.elements, 1,
           fem::max_elements},
          {"--degree", "3|5", "Cubic or quintic elements; default 5", &options.degree, 3, 5},
          {"--mesh", "FILE", "A Gmsh mesh of the beam", &options.mesh},
          {"--rom", "FILE", "A reduced model, as saved by kickbeam reduce", &options.rom},
          {"--integrator", "exact|implicit|rk45|collocation",
           "How the motion is followed. The default is the exact closed form, or collocation for "
           "smooth laws and very many stops. The implicit one needs finite elements or matrices",
           &options.integrator},
          {"--dt", "H",
           "The fixed step of the implicit flow or of collocation, or the largest of rk45",
           &options.time_step, above_zero}};
}

std::vector<Option> CommonOptions::options() {
  std::vector<Option> all = options_of(model);
  all.insert(all.begin(),
             {"--set", "NAME=VALUE",
              "Override a key of the case, as in kick=12.6 or start.velocity=-1; repeatable",
              &settings});
  all.insert(all.end(),
             {{"--no-accuracy", "", "Skip the estimate of the error", &run.accuracy},
              {"--out", "DIR", "Where files go; default results", &run.out},
              {"--mat", "", "Also write all results to COMMAND.mat, for MATLAB", &run.mat},
              {"--threads", "N", "Default: one per core", &threads, 1, max_threads}});
  return all;
}

Model CommonOptions::read(const std::optional<std::string> &file) const {
  return read_model(*this, file, io::read_case);
}

Model CommonOptions::read(const std::vector<io::CaseEntry> &entries) const {
  return read_model(*this, entries, io::case_of);
}

std::vector<Command> all_commands() {
  return {by_name(verify), by_name(modes),    by_name(simulate), by_name(random), by_name(reduce),
          by_name(sweep),  by_name(response), by_name(backbone), by_name(orbits), by_name(map)};
}

Command command_named(const std::string &name) {
  std::vector<std::string> names;
  for (Command &command : all_commands())
    if (names.emplace_back(command.name) == name)
      return std::move(command);
  const bool is_misplaced = name.starts_with('-') || name.ends_with(".toml");
  throw InputError(fmt::format("unknown command {}{}. {}", io::quote(name),
                               is_misplaced ? " (the command comes first)" : "",
                               suggest(name, names)));
}

Simulation simulate(const Model &model, const SimulateOptions &options, const RunOptions &run) {
  return by_type(simulate, model, options, run);
}

RandomVibration random(const Model &model, const RandomOptions &options, const RunOptions &run) {
  return by_type(random, model, options, run);
}

Modes modes(const Model &model, const ModesOptions &options, const RunOptions &run) {
  return by_type(modes, model, options, run);
}

Sweep sweep(const Model &model, const SweepOptions &options, const RunOptions &run) {
  return by_type(sweep, model, options, run);
}

Map map(const Model &model, const MapOptions &options, const RunOptions &run) {
  return by_type(map, model, options, run);
}

Orbits orbits(const Model &model, const OrbitsOptions &options, const RunOptions &run) {
  return by_type(orbits, model, options, run);
}

Response response(const Model &model, const ResponseOptions &options, const RunOptions &run) {
  return by_type(response, model, options, run);
}

Backbone backbone(const Model &model, const BackboneOptions &options, const RunOptions &run) {
  return by_type(backbone, model, options, run);
}

Reduction reduce(const Model &model, const ReduceOptions &options, const RunOptions &run) {
  return by_type(reduce, model, options, run);
}

Verification verify(const Model &model, const VerifyOptions &options, const RunOptions &run) {
  return by_type(verify, model, options, run);
}

} // namespace kickbeam::analysis
