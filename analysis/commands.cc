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
  return {"--effort", "E", "Allow E times the usual work, which takes up to about a minute",
          &effort, above_zero};
}

Command described(VerifyOptions &own) {
  return {
      "verify",
      "Check a case: solve it in independent ways, compare them and write a report",
      {"kickbeam verify examples/board_shock.toml", "kickbeam verify beam.toml --only energy",
       "kickbeam verify beam.toml --baseline accepted/report.json"},
      {{"--only", "GLOB", "Run only this family of checks, or ids such as 'energy.*'; repeatable",
        &own.only},
       {"--list", "", "List the checks instead of running them", &own.list},
       {"--full", "", "For the paper's oscillator: sweep as finely as it does, which takes minutes",
        &own.full},
       {"--tolerance", "E", "That of the reduced model under test, as in reduce; default 1e-4",
        &own.tolerance, above_zero},
       {"--baseline", "REPORT.json", "Also fail if a result has moved since this earlier report",
        &own.baseline},
       effort_option(own.effort)}};
}

Command described(ModesOptions &own) {
  return {"modes",
          "Natural frequencies and mode shapes, with all stops open and without friction",
          {"kickbeam modes examples/loose_tube.toml --count 5",
           "kickbeam modes examples/tapered_beam.toml --elements 32"},
          {{"--count", "N", "How many modes; default 10, or as many as --modes", &own.count, 1,
            modal::max_modes}}};
}

Command described(SimulateOptions &own) {
  return {
      "simulate",
      "A time history: the response to a shock or a record, or the steady state under a sine",
      {"kickbeam simulate examples/board_shock.toml --set drop.duration=0.011",
       "kickbeam simulate examples/loose_tube.toml --vtk",
       "kickbeam simulate examples/loose_tube.toml --duration 0.1",
       "kickbeam simulate examples/loose_tube.toml --continue results/state.json --duration 0.1"},
      {{"--duration", "T",
        "Follow the motion from its start for the time T. The default is the steady state, or "
        "after a pulse or a record ten natural periods",
        &own.duration, above_zero},
       {"--transient", "N",
        "Discard the first N periods of a steady state; default: until it has settled",
        &own.transient, 0, max_discarded_returns},
       {"--returns", "N",
        "Record N periods of a steady state; default: one cycle, or 16 if it does not repeat",
        &own.returns, 1, dynamics::max_recorded_returns},
       {"--continue", "FILE", "Start from the state.json of an earlier run", &own.start},
       {"--vtk", "", "Write the animation beam.pvd for ParaView", &own.vtk},
       {"--snapshots", "",
        "Write the whole structure's motion to displacement.csv and velocity.csv", &own.snapshots},
       {"--points", "N", "Points along a beam in those files; default 100", &own.points, 2,
        rom::max_snapshot_positions},
       {"--rate", "R", "Samples per unit time, in probes.csv and in those files", &own.rate,
        above_zero},
       {"--q", "Q",
        "The quality factor 1/(2ζ) of the shock response spectra; default 10, for 5 % damping",
        &own.q, above_zero}}};
}

Command described(RandomOptions &own) {
  return {
      "random",
      "Random vibration: RMS values, spectral densities, fatigue life and wear, with error bars",
      {"kickbeam random examples/board_random.toml",
       "kickbeam random examples/board_random.toml --duration 10 --samples 16",
       "mpirun -n 2 --bind-to none kickbeam random examples/board_random.toml --samples 200 "
       "--resume"},
      {{"--duration", "T",
        "The length of each random record; default: enough to resolve each resonance",
        &own.duration, above_zero},
       {"--samples", "N", "How many independent records; default: enough for an RMS good to 1 %",
        &own.samples, 1, max_random_samples},
       {"--settle", "T", "The time that is discarded before each; default: from the damping",
        &own.settle},
       {"--resume", "", "Keep the records that are finished in the output folder, and add the rest",
        &own.resume}}};
}

Command described(ReduceOptions &own) {
  return {"reduce",
          "A reduced model: the few POD shapes that carry the work put in and dissipated",
          {"kickbeam reduce examples/loose_tube.toml --frequencies 75,90,105",
           "kickbeam reduce examples/board_shock.toml --tolerance 1e-6",
           "kickbeam reduce beam.toml --displacement displacement.csv --velocity velocity.csv",
           "kickbeam reduce beam.toml --displacement data.mat:W --positions 0:1:100 --times 0.001"},
          {{"--tolerance", "E", "The share of that work which the shapes may miss; default 1e-4",
            &own.tolerance, above_zero},
           {"--dimension", "P", "Keep P shapes, whatever the tolerance asks for", &own.dimension, 1,
            max_reduced_dimension},
           {"--frequencies", "F,...",
            "Train on the steady states at these forcing frequencies, in the case's unit",
            &own.frequencies, above_zero},
           {"--duration", "T", "Train on the time history of this length, as simulate gives it",
            &own.duration, above_zero},
           {"--displacement", "FILE",
            "Train on your own sampled displacements: text, FILE.npy or FILE.mat:NAME",
            &own.displacement},
           {"--velocity", "FILE", "Their velocities; default: derived from the displacements",
            &own.velocity},
           {"--force", "FILE",
            "For the paper's oscillator, the sampled kick; default: rebuilt from the motion",
            &own.force},
           {"--positions", "X|FILE",
            "Where the samples were taken: FROM:TO:COUNT, a list with commas, or a file",
            &own.positions},
           {"--times", "T|FILE", "The same for their times, or the time step", &own.times},
           {"--rows", "times|positions", "What runs down the rows, where a file leaves that open",
            &own.rows}}};
}

template <typename Options>
std::vector<Option> range_and(Options &own, std::vector<Option> others) {
  others.insert(others.begin(), {{"--parameter", "NAME",
                                  "The number of the case to vary, such as wall.gap; default: the "
                                  "forcing's frequency, or the paper's kick",
                                  &own.parameter},
                                 {"--from", "A", "One end of its range", &own.from},
                                 {"--to", "B", "The other end", &own.to}});
  return others;
}

Command described(SweepOptions &own) {
  return {
      "sweep",
      "A parameter study or a bifurcation diagram: one simulation for each value. No sine sweep",
      {"kickbeam sweep examples/loose_tube.toml --from 70 --to 110 --step 0.25",
       "kickbeam sweep examples/pounding.toml --parameter joint.gap --from 0.01 --to 0.08 "
       "--duration 10",
       "kickbeam sweep --from 12.40 --to 12.95 --step 1e-3"},
      range_and(
          own,
          {{"--step", "H",
            "The distance between values; default 1/1000 of the range, or 1/100 with --duration",
            &own.step},
           {"--duration", "T",
            "Run a time history of this length for each value, instead of the steady state",
            &own.duration, above_zero}})};
}

Command described(ResponseOptions &own) {
  return {"response",
          "The nonlinear frequency response: amplitude against frequency, with its stability",
          {"kickbeam response examples/snubbed_mount.toml --from 6 --to 20",
           "kickbeam response examples/snubbed_mount.toml --from 6 --to 20 --levels 0.5,1,2",
           "kickbeam response examples/blade_damper.toml --from 70 --to 130 --vary "
           "damper.limit=10:130:7"},
          {{"--from", "A",
            "One end of the frequencies: in Hz if the case gives frequency_hz, else angular",
            &own.from, above_zero},
           {"--to", "B", "The other end", &own.to, above_zero},
           {"--levels", "L,...",
            "Draw a curve for each of these factors on the varying loads; default 1", &own.levels,
            above_zero},
           {"--max-period", "N", "The longest subharmonic, in forcing periods; default 2",
            &own.max_period, 1, dynamics::survey_effort.max_period},
           {"--vary", "NAME=FROM:TO:COUNT",
            "Draw a curve for each value of this number, and find the value with the lowest peak",
            &own.vary},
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
           {"--to", "AMPLITUDE", "The amplitude of the output point at which the curve ends",
            &own.to, above_zero},
           effort_option(own.effort)}};
}

Command described(OrbitsOptions &own) {
  return {"orbits",
          "Periodic motions over any parameter, stable or not, and their bifurcations",
          {"kickbeam orbits examples/loose_tube.toml --parameter support.gap --from 1e-4 --to 4e-4",
           "kickbeam orbits --from 12.40 --to 12.95"},
          range_and(own, {{"--max-period", "N", "The longest subharmonic, in periods; default 8",
                           &own.max_period, 1, dynamics::survey_effort.max_period},
                          effort_option(own.effort)})};
}

Command described(MapOptions &own) {
  return {
      "map",
      "Where the motion is periodic or chaotic, over two parameters or start values",
      {"kickbeam map examples/loose_tube.toml --x forcing.frequency_hz=70:110:41 --y "
       "support.gap=1e-4:4e-4:31",
       "kickbeam map examples/cantilever.toml --x start.position=-1:1:101 --y "
       "start.velocity=-4:4:101",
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
           "Analytic modes, finite elements or a reduced model; default: what the case needs",
           &options.kind},
          {"--modes", "N",
           "How many modes to keep; default 25 of a beam, and 20 of imported matrices",
           &options.modes, 1, modal::max_modes},
          {"--elements", "N", "How many finite elements the beam gets", &options.elements, 1,
           fem::max_elements},
          {"--degree", "3|5", "Cubic or quintic elements; default 5", &options.degree, 3, 5},
          {"--mesh", "FILE", "A Gmsh mesh of the beam", &options.mesh},
          {"--rom", "FILE", "Use the reduced model in this rom.json, which kickbeam reduce writes",
           &options.rom},
          {"--integrator", "exact|implicit|rk45|collocation",
           "The method in time; default: exact, or collocation for smooth laws and very many "
           "stops. implicit is Newmark's method, for finite elements or matrices",
           &options.integrator},
          {"--dt", "H", "The time step of implicit or collocation, or the largest of rk45",
           &options.time_step, above_zero}};
}

std::vector<Option> CommonOptions::options() {
  std::vector<Option> all = options_of(model);
  all.insert(all.begin(),
             {"--set", "NAME=VALUE",
              "Change a number of the case, as in wall.gap=0.002 or damping.ratio=0.02; repeatable",
              &settings});
  all.insert(
      all.end(),
      {{"--no-accuracy", "",
        "Skip the estimate of the error, which repeats the run on a finer model", &run.accuracy},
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
