// A program against release 1.1, which uses every declaration that it added to those of
// release 1.0. It never changes.

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/response.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/general/progress.h>
#include <kickbeam/hybrid/beam_description.h>
#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/mesh.h>
#include <kickbeam/kickbeam.h>
#include <kickbeam/sparse/discretize.h>

#include <algorithm>
#include <cmath>
#include <iostream>

using namespace kickbeam;
using namespace kickbeam::hybrid;

namespace {

/// As the release's program gave them: for the beam, and for the mass between its stops.
constexpr double beam_least = -0.46778855, fold_frequency = 1.28089713, peak_amplitude = 1.20313275;

void expect(bool holds, int line = __builtin_LINE()) {
  if (!holds)
    throw ComputationError("line " + std::to_string(line) + " no longer holds");
}

bool near(double value, double expected, double tolerance = 1e-6) {
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

template <typename Error, typename Action>
bool throws(const Action &action) {
  try {
    action();
    return false;
  } catch (const Error &) {
    return true;
  }
}

Case cantilever() {
  return {.beam = {.ends = cantilever_ends},
          .matrices = std::nullopt,
          .damping = {.mass_proportional = 0.8, .stiffness_proportional = 2e-3, .ratio = 0.0},
          .attachments = {Stop{.at = 0.8,
                               .against = {},
                               .side = Stop::Side::above,
                               .gap = 0.2,
                               .stiffness = 40.0,
                               .damping = 0.2,
                               .name = "wall"},
                          Force{.at = 0.6, .amplitude = 1.5, .constant = 0.0, .name = "shaker"}},
          .forcing = {.frequency = 3.5, .base_acceleration = 0.0, .base_direction = 0},
          .output = 1.0,
          .oscillator = std::nullopt,
          .places = {{"wall.gap", "here"}}};
}

/// ÿ + 0.2 ẏ + y = 0.3 sin 1.2t, with these @p attachments.
Case one_mass(std::vector<Attachment> attachments) {
  attachments.push_back(Force{.at = 1, .amplitude = 0.3});
  const Matrices matrices{.mass = Eigen::MatrixXd{{1.0}},
                          .stiffness = Eigen::MatrixXd{{1.0}},
                          .damping = Eigen::MatrixXd{{0.2}},
                          .imported = nullptr};
  return {.matrices = matrices, .attachments = attachments, .forcing = {.frequency = 1.2}};
}

Case one_mass_with_stop() {
  return one_mass({Stop{.at = 1, .side = Stop::Side::both, .gap = 0.8, .stiffness = 3.0}});
}

void use_cases() {
  const Case beam = validated(cantilever());
  const Attachment &wall = beam.attachments.at(0);
  const CaseNumber gap = number_of(beam, "wall.gap");
  expect(wall.kind == "stop" && wall.name == "wall" && wall.number("gap") == 0.2 &&
         wall.values.at("side") == Attachment::Value("above") && gap.name == "wall.gap" &&
         gap.unit == "length" && gap.value == 0.2 && !gap.is_structural &&
         numbers_of(beam).size() > 10 && beam.damping != StructuralDamping{} &&
         number_of(with_number(beam, "wall.gap", 0.3), "wall.gap").value == 0.3 &&
         throws<InputError>([&] { number_of(beam, "wall.gaps"); }) &&
         throws<MissingFrequency>([&] { validated(with_number(beam, "forcing.frequency", 0)); }));

  const Matrices matrices = one_mass({}).matrices.value_or(Matrices{});
  const Ends ends{End::pinned, End::sliding};
  expect(matrices.size() == 1 && matrices.has_damping() && max_matrix_size == 200 &&
         max_attachments == 128 && holds_deflection(ends[0]) && holds_slope(ends[1]) &&
         !holds_slope(End::free) && name(End::clamped) == std::string(end_names[0]) &&
         Attachment(Stop{.side = Stop::Side::below}).kind == "stop");

  const fem::Mesh mesh{.nodes = {0.0, 1.0}, .clamp = "", .is_clamp_guessed = true, .warnings = {}};
  expect(mesh != fem::Mesh{} && fem::BeamDescription{.mesh = mesh} != fem::BeamDescription{});
}

void use_solvers() {
  const Case beam = cantilever();
  const auto swing = [](const Model &model) {
    return dynamics::extremes_of(dynamics::settle(model).trajectory).least;
  };
  const Model model = modal::discretize(beam, {.modes = 4});
  const Model elements = fem::discretize(beam, {.elements = 5, .modes = 8});
  expect(near(swing(model), beam_least) && near(swing(elements), beam_least, 1e-3) &&
         modal::discretize_case(beam).size() > 25 && fem::discretize_case(beam).size() > 25 &&
         fem::mesh_nodes(beam, {.elements = 5}).size() == 6);

  const State start = model.start({0.1, 1.0});
  const Layout &layout = model.layout();
  const Model::Discretizer again = [](const Case &other) { return modal::discretize(other); };
  const std::shared_ptr<const System> borrowed(&model.system(), [](const System *) {});
  expect(Model(layout, model.beam(), borrowed, again).size() == model.size() &&
         model.description().forcing.frequency == 3.5 && model.attachment_names().at(0) == "wall" &&
         &model.with("wall.gap", 0.3).system() == &model.system() &&
         near(model.with_case(with_number(beam, "forcing.frequency", 2)).slow_period(), M_PI) &&
         near(elements.tip(elements.nearest_state(model, start).motion).velocity, 1, 1e-3) &&
         model.basis(Support::free).size() == model.size() &&
         start.motion.support == Support::free && start.phase == Phase::spring &&
         throws<InputError>([&] { model.oscillator(); }));

  const sparse::Options options{.integration = {}, .modes = {}, .refinement = 1};
  const Model linear = sparse::discretize(one_mass({}), options);
  const double amplitude = 0.3 / std::hypot(1 - 1.2 * 1.2, 0.2 * 1.2);
  expect(near(swing(linear), -amplitude) && sparse::mass_change(options) == 0 &&
         near(dynamics::linear_amplitude(linear, linear.start({})), amplitude) &&
         sparse::default_modes == 20 && sparse::max_modes == 500 &&
         near(linear.tip(linear.mirror(linear.start({0.5, 0.0})).motion).position, -0.5) &&
         throws<InputError>([&] { linear.beam(); }));

  const Model paper = modal::discretize(Case{.oscillator = Oscillator{}});
  expect(paper.oscillator() == Oscillator{} && paper.size() == 25);
}

void use_records() {
  const Model model = sparse::discretize(
      one_mass({Friction{.at = 1, .against = {}, .stiffness = 2.0, .limit = 0.1, .name = "slider"},
                Stop{.at = 1, .gap = 0.3, .stiffness = 5.0, .damping = 0.1},
                Spring{.at = 1, .against = {}, .stiffness = 0.1, .damping = 0.01, .name = ""},
                PointMass{.at = 1, .mass = 0.1, .name = ""},
                Attachment{.kind = "table_spring",
                           .values = {{"at", 1.0},
                                      {"deflections", std::vector{-1.0, 0.1, 1.0}},
                                      {"forces", std::vector{0.0, 0.0, 0.2}}},
                           .name = "rubber"}}));
  const Trajectory record = simulate(model, model.start({0.0, 1.0}), 12.0);
  for (const EventKind kind :
       {EventKind::contact, EventKind::release, EventKind::slip, EventKind::stick, EventKind::kink})
    expect(std::ranges::count(record.events, kind, &Event::kind) > 0);

  const Segment &first = record.segments.at(0);
  const Crossing &crossing = record.crossings.at(0);
  const AttachmentState slider = record.last_state.attachments.at(0);
  expect(record.events.at(0).attachment == 0 && near(record.events[0].tip.position, 0.05) &&
         near(record.force(first, 0, first.duration), -0.1) && first.attachments.size() == 3 &&
         first.attachments[0].state == 0 && slider.slider != 0 && !crossing.is_mirror &&
         near(crossing.time, 2 * M_PI / 1.2) &&
         near(crossing.output.position, record.tip(crossing.time).position) &&
         near(record.last_state.forcing_phase, 12 * 1.2 / (2 * M_PI) - 2));

  const dynamics::Extremes extremes = dynamics::extremes_of(record);
  const std::array<Extremum, 2> travel = dynamics::travel_of(record, first.output);
  const EnergyLedger ledger = energy_ledger(record);
  expect(travel[0].value == extremes.least && travel[1].value == extremes.greatest &&
         near(record.tip(travel[1].time).position, extremes.greatest) &&
         near(extremes.peak_forces.at(0), 0.1) && ledger.contact > 0 && ledger.friction > 0 &&
         ledger.contact + ledger.friction < ledger.dissipated && ledger.largest_energy > 0.4 &&
         ledger.relative_residual() < 1e-10);

  Case loaded = one_mass({Stop{.at = 1, .gap = 2.0, .stiffness = 1.0}});
  loaded.attachments.back() = Force{.at = 1, .constant = 0.5};
  loaded.forcing = {};
  const dynamics::SteadyState rest = dynamics::settle(sparse::discretize(loaded));
  expect(near(dynamics::rest_position(rest.trajectory).value_or(0), 0.5) &&
         throws<InputError>([&] { dynamics::require_harmonic_load(loaded); }) &&
         throws<ComputationError>([] { throw NoSteadyState("grows"); }));
}

void use_dynamics() {
  using namespace dynamics;
  const Case description = one_mass_with_stop();
  const Model model = sparse::discretize(description);
  const Attractor cycle = find_attractor(model, model.start({}));
  const PeriodicOrbit orbit = find_orbit(model, cycle.state, 1);
  expect(orbit.period == 1 && near(orbit.cycle_time, cycle.cycle_time) && orbit.is_symmetric &&
         near(orbit.section_velocities.at(0), cycle.section_velocities.at(0)) &&
         orbit.mirror_velocities.size() == 1 && cycle.mirror_positions.size() == 1 &&
         near(model.tip(orbit.state.motion).position, cycle.section_positions.at(0)) &&
         orbit.is_stable() && orbit.spectral_radius() == std::abs(orbit.multipliers.at(0)) &&
         near(orbit.lyapunov(), -0.1) && neutral_margin == 1e-7 &&
         max_recorded_returns == 100'000 &&
         extremes_of(settle_on_largest(model).trajectory).greatest > 0.8);

  const SweepOptions grid{.parameter = "forcing.frequency", .from = 0.6, .to = 0.8, .step = 0.2};
  grid.validate(description);
  const Diagram swept = sweep(model, grid);
  expect(!swept.is_paper && swept.points.at(0).positions.size() == 1);

  const OrbitOptions range{.parameter = "forcing.frequency",
                           .from = 0.8,
                           .to = 1.5,
                           .max_period = 1,
                           .max_multiplier = 1e4,
                           .start = std::nullopt,
                           .progress = Progress{},
                           .is_thorough = false,
                           .max_subharmonic_multiplier = {}};
  const OrbitDiagram diagram = continue_orbits(model, range);
  const Bifurcation &fold = diagram.bifurcations.at(0);
  const Branch &branch = diagram.branches.at(fold.branch);
  const BranchPoint &point = branch.points.at(fold.point);
  expect(diagram.parameter == range.parameter && diagram.warnings.empty() && fold.period == 1 &&
         name(fold.kind) == "fold" && near(fold.value, fold_frequency) &&
         point.value == fold.value && point.bifurcation == BifurcationKind::fold &&
         !is_stable(point) && near(point.orbit.spectral_radius(), 1, 1e-4) &&
         branch.period() == 1 && branch.is_symmetric() && branch.events.empty() &&
         branch.ends[0] == BranchEnd::range &&
         is_stable_between(branch.points[0], branch.points[1]));
  for (const BifurcationKind kind :
       {BifurcationKind::symmetry_breaking, BifurcationKind::period_doubling,
        BifurcationKind::torus, BifurcationKind::grazing, BifurcationKind::kick_threshold})
    expect(name(kind) != name(fold.kind));
  for (const BranchEnd end :
       {BranchEnd::parent, BranchEnd::closed, BranchEnd::event_sequence, BranchEnd::too_unstable,
        BranchEnd::no_convergence, BranchEnd::step_limit, BranchEnd::unbounded})
    expect(name(end) != name(branch.ends[1]));
}

void use_responses() {
  using namespace dynamics;
  const Model model = sparse::discretize(at_forcing_level(one_mass_with_stop(), 2.0));
  const ResponseOptions options{.parameter = "forcing.frequency",
                                .from = 0.8,
                                .to = 1.5,
                                .max_period = 1,
                                .level = 0.5,
                                .start = std::nullopt,
                                .progress = {},
                                .is_thorough = true};
  const Response curve = frequency_response(model, options);
  const PointIndex top = curve.peak.value_or(PointIndex{.branch = 0, .point = 0});
  const Vibration &peak = curve.vibration(top);
  const LinearResponse &linear = curve.linear.at(0);
  const std::vector<SimulatedResponse> &simulations = curve.simulations;
  const SimulatedResponse blank{
      .value = 0.0, .regime = Regime::unsettled, .period = 0, .vibration = {}};
  expect(curve.level == 0.5 && curve.is_complete && near(peak.amplitude, peak_amplitude) &&
         near(peak.greatest, -peak.least) && peak.rms < peak.amplitude &&
         near(peak.peak_forces.at(0), 3 * (peak.amplitude - 0.8)) && peak.events_per_period == 4 &&
         curve.vibrations.size() == curve.orbits.branches.size() && linear.label == "linear" &&
         linear.values.size() == linear.amplitudes.size() && simulations.empty() &&
         blank.period == 0 && typical_points(curve, 2).size() == 2);

  const BranchPoint &point = curve.point(top);
  const Model there = sparse::discretize(one_mass_with_stop()).with(options.parameter, point.value);
  expect(near(vibration_of(there, point.orbit.state, 1).amplitude, peak.amplitude));
}

void use_reduction() {
  const Case beam = cantilever();
  const Model model = modal::discretize(beam, {.modes = 4});
  const std::vector<Trajectory> records{
      dynamics::settle(model).trajectory,
      dynamics::settle(model.with("forcing.frequency", 3.0)).trajectory};
  const rom::ReducedModel reduced = rom::reduce_together(records, {.dimension = 4}).reduced;
  const rom::Training training = reduced.training.value_or(rom::Training{});
  const Model again = rom::discretize_case(reduced, beam, fem::resolve(beam.beam), {});
  expect(reduced.size() == 4 && reduced.shapes.admissibility_error(training.ends) < 1e-6 &&
         training.numbers.at("wall.gap") == 0.2 && training.frequencies.size() == 2 &&
         training.dof_shapes.size() + training.damping.size() + training.inertia.size() == 0 &&
         training.critical_damping.rows() == 4 && training.digest.empty() &&
         training.base_direction == 0 &&
         near(dynamics::extremes_of(dynamics::settle(again).trajectory).least, beam_least, 1e-3) &&
         rom::case_extrapolation_warnings(reduced, with_number(beam, "wall.gap", 2)).size() == 1);

  const rom::Snapshots all = rom::sample(records[0], {.points = 40, .rate = 500.0});
  const rom::Reduction sampled = rom::reduce(rom::without_positions(all, {3}), model, {});
  expect(rom::sampling_unit(model) == 1 && sampled.faulty_positions.empty() &&
         sampled.first_state.has_value() && sampled.dimension == rom::reduce(records[0]).dimension);

  const Model mass = sparse::discretize(one_mass_with_stop());
  expect(near(rom::reduce(dynamics::settle(mass).trajectory).closure.dof_shapes(0, 0), 1));

  const rom::Reduction paper = rom::reduce(dynamics::settle(modal::discretize({})).trajectory);
  const ModalFormBuilder builder = galerkin_builder(
      paper.reduced.matrices, std::make_shared<rom::PiecewisePolynomials>(paper.reduced.shapes));
  expect(!paper.reduced.training &&
         near(builder(Oscillator{})[Support::free].frequencies[0], 1.5572978612, 1e-4));
}

} // namespace

int main() try {
  use_cases();
  use_solvers();
  use_records();
  use_dynamics();
  use_responses();
  use_reduction();
  return 0;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
