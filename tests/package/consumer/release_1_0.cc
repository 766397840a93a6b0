// A program against release 1.0, which uses every declaration that it installed. It never changes.

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/fem/beam_description.h>
#include <kickbeam/fem/discretize.h>
#include <kickbeam/fem/mesh.h>
#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/errors.h>
#include <kickbeam/hybrid/galerkin.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/hybrid/progress.h>
#include <kickbeam/hybrid/state.h>
#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/kickbeam.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/closure.h>
#include <kickbeam/rom/piecewise_polynomials.h>
#include <kickbeam/rom/reduce.h>
#include <kickbeam/rom/reduced_model.h>
#include <kickbeam/rom/snapshots.h>

#include <cmath>
#include <iostream>

using namespace kickbeam;
using namespace kickbeam::hybrid;

namespace {

constexpr double paper_period = 3.330717966;
constexpr double paper_velocity = -0.292843279;

void expect(bool holds, int line = __builtin_LINE()) {
  if (!holds)
    throw ComputationError("line " + std::to_string(line) + " no longer holds");
}

bool near(double value, double expected, double tolerance = 1e-6) {
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

template <typename Action>
bool is_refused(const Action &action) {
  try {
    action();
    return false;
  } catch (const InputError &) {
    return true;
  }
}

/// A user's own basis: x² and x³.
class Powers final : public Basis {
public:
  Eigen::Index size() const override { return 2; }
  Resolution resolution() const override { return {.breaks = {0.0, 1.0}, .degree = 3}; }

  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override {
    Eigen::MatrixXd values(points.size(), 2);
    values.col(0) = (derivative == 0 ? 1 : 2) * points.array().pow(2 - derivative);
    values.col(1) = (derivative == 0 ? 1 : 3 * derivative) * points.array().pow(3 - derivative);
    return values * coordinates;
  }
};

void use_parameters() {
  const Oscillator oscillator{.tip_mass = 1.0,
                              .tip_stiffness = 1000.0,
                              .viscous_damping = 4.5,
                              .material_damping = 3e-4,
                              .zone_width = 0.2,
                              .critical_speed = 0.05,
                              .kick = 12.95};
  validate(oscillator);
  const auto &[label, member, unit, help, may_be_zero, is_structural] = parameter("kick");
  expect(oscillator == Oscillator{} && parameters().size() == 7 && label == "kick" &&
         oscillator.*member == 12.95 && unit == "force" && !help.empty() && may_be_zero &&
         !is_structural && is_refused([] { parameter("kick").validate(-1.0); }));

  const Beam::Profile taper = [](double x) { return 2 - x; };
  const Beam stepped(1.0, taper, taper, {0.5});
  expect(Beam().is_uniform() && Beam(2.0, 4.0, 1.0).time_scale() == 2.0 && stepped.length() == 1 &&
         stepped.bending_stiffness(1.0) == 1 && stepped.mass_per_length(0.0) == 2 &&
         stepped.steps().size() == 1);
}

void use_models() {
  const Model model = modal::discretize({}, {.modes = 25, .beam = {}, .integration = {}});
  const State start = model.start({.position = 0.1, .velocity = -1.0});
  const Eigen::VectorXd end = Eigen::VectorXd::Ones(1);
  const System &system = model.system();
  expect(&model.with(parameter("kick"), 13.0).system() == &system &&
         model.with({.kick = 13.0}).oscillator().kick == 13 && model.with({}).size() == 25 &&
         model.beam().length() == 1 && model.basis(Support::free).size() == 25 &&
         model.warnings().empty() && near(model.slow_period(), 4.03, 0.01) &&
         near(model.tip(start.motion).velocity, -1) && model.energy(start.motion) > 5 &&
         near(model.displacement(start.motion, end)[0], 0.1) &&
         near(model.velocity(start.motion, end, 0)[0], -1) && modal::max_modes == 1000);
  expect(is_refused([&] { Model({.kick = -1.0}, Beam(), nullptr); }));

  const ModalForm form = modal::modal_form({});
  const NormalModes modes = modal::normal_modes({}, Support::sprung);
  const Damping &damping = modes.damping;
  expect(near(form[Support::free].frequencies[0], 1.5572978612) && form.warnings.empty() &&
         form.free.basis->shapes(end).size() == 25 && form.sprung.tip == modes.tip &&
         form.transition.rows() == 25 && damping.dense.size() == 0 &&
         near(modes.damping_matrix()(0, 0),
              damping.diagonal[0] - damping.tip_coupling * modes.tip[0] * modes.tip[0]) &&
         near(modes.tip.dot(modes.static_deflection()), 1.0 / 1003, 1e-4));

  const Eigen::MatrixXd overlaps{{1.0 / 5, 1.0 / 6}, {1.0 / 6, 1.0 / 7}};
  const BeamMatrices matrices{.mass = overlaps,
                              .viscous = overlaps,
                              .bending = Eigen::MatrixXd{{4, 6}, {6, 12}},
                              .tip = Eigen::VectorXd::Ones(2)};
  const ModalFormBuilder builder = [matrices](const Oscillator &oscillator) {
    return galerkin_modal_form(matrices, std::make_shared<Powers>(), oscillator);
  };
  const Integration stepped{
      .integrator = Integrator::rk45, .time_step = 0.0, .tolerance = 1e-10, .subdivisions = 1};
  const auto first_event = [&](const Integration &integration) {
    const Model own = make_model({}, Beam(), builder, integration).with({.tip_mass = 2.0});
    return simulate(own, own.start({0.1, -1.0}), 0.1).events.at(0).time;
  };
  expect(near(first_event(stepped), first_event({Integrator::exact})));
}

void use_trajectories() {
  const Model model = modal::discretize({});
  const Motion motion = model.start({0.1, -1.0}).motion;
  const State start{Phase::kick_above, Motion{motion.support, motion.position, motion.velocity}};
  const Trajectory record = simulate(model, mirror(mirror(start)), 1.95);
  const Event &entry = record.events.at(2);
  const Segment &kick = record.segment_at(0.01);
  expect(near(entry.time, 1.93117527) && entry.kind == EventKind::enter_kicked &&
         near(entry.tip.position, -0.1) && entry.from == Phase::free_below &&
         entry.to == Phase::kick_below && entry.is_entry() && !entry.is_on_section() &&
         name(EventKind::enter_unkicked) == "enter_unkicked" && name(Phase::spring) == "spring" &&
         name(EventKind::kick_stall) == "kick_stall" && mirror(entry.from) == Phase::free_above &&
         record.events[0].kind == EventKind::kick_end && record.events[1].kind == EventKind::exit);
  expect(kick.phase == record.first_state.phase && kick.tip_force == -12.95 && kick.arc &&
         kick.start_time == 0 && kick.breaks().back() == kick.duration &&
         kick.tip(0.01).position == record.tip(0.01).position &&
         kick.motion(0.01).position == record.motion(0.01).position &&
         record.segments.size() == 4 && record.duration() == record.end_time &&
         record.last_state.motion.support == Support::sprung && record.model.size() == 25);

  const EnergyLedger ledger = energy_ledger(record);
  expect(ledger.relative_residual() < 1e-12 && std::abs(ledger.residual()) < 1e-11 &&
         near(ledger.final_energy - ledger.initial_energy,
              ledger.input - ledger.dissipated + ledger.spring_jumps + ledger.truncation));
}

void use_dynamics() {
  using namespace dynamics;
  const Model model = modal::discretize({});
  const Effort effort{
      .tolerance = 1e-12, .min_chaotic_returns = 4096, .max_returns = 10'000, .max_period = 8};
  const Attractor cycle = find_attractor(model, model.start({0.3, 0.0}), effort);
  const Estimate exponent = cycle.lyapunov;
  expect(name(cycle.regime) == "periodic" && cycle.period == 1 && cycle.returns > 0 &&
         near(cycle.cycle_time, paper_period) && cycle.is_symmetric && !cycle.is_mirrored &&
         near(cycle.section_velocities.at(0), paper_velocity) &&
         near(cycle.mirror_velocities.at(0), paper_velocity) && exponent.value < -exponent.error &&
         near(record_returns(model, {cycle.state.phase, cycle.state.motion}, 2).duration(),
              2 * paper_period));
  for (const Regime regime : {Regime::chaotic, Regime::quasiperiodic, Regime::unsettled})
    expect(regime != cycle.regime && aperiodic_returns == 16);

  const SettleOptions options{.start = Tip{0.3, 0.0}, .transient = 40, .returns = 3, .effort = {}};
  const SteadyState steady = settle(model, options);
  expect(steady.section_velocities.size() == 3 && !steady.origin.empty() &&
         near(settle(model, cycle.state).trajectory.duration(), paper_period));

  std::size_t done = 0;
  const Progress progress = [&done](std::size_t count, std::size_t) { done = count; };
  const SweepOptions range{.parameter = "kick",
                           .from = 12.35,
                           .to = 12.95,
                           .step = 0.2,
                           .start = std::nullopt,
                           .effort = survey_effort,
                           .progress = progress};
  range.validate();
  const Diagram diagram = sweep(model, range);
  const SweepPoint &top = diagram.points.at(3);
  const Extinction &end = diagram.extinctions.at(0);
  expect(diagram.parameter == "kick" && diagram.values == 4 && diagram.first_failure.empty() &&
         done == 8 && top.direction == Direction::up && top.value == 12.95 && top.period == 1 &&
         near(top.velocities.at(0), paper_velocity) && top.lyapunov.value < 0 &&
         diagram.points[0].regime == Regime::rest && end.direction == Direction::down &&
         end.first_at_rest < end.last_alive && name(Direction::mirror) == "mirror" &&
         max_sweep_steps == 1'000'000);
}

void use_finite_elements() {
  fem::Mesh mesh = io::parse_mesh("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n"
                                  "2 0.5 0 0\n3 1 0 0\n$EndNodes\n$Elements\n2\n1 1 2 7 1 1 2\n"
                                  "2 1 2 8 1 2 3\n$EndElements\n",
                                  "two.msh");
  mesh.groups.push_back(fem::PhysicalGroup{.number = 9, .name = "root", .elements = {0}});
  expect(mesh.nodes.size() == 3 && mesh.source == "two.msh" &&
         is_refused([] { io::read_mesh("absent.msh"); }));

  const fem::Section root{.from = {},
                          .to = {},
                          .group = "root",
                          .bending_stiffness = fem::Property{.value = 2.0, .place = ""},
                          .mass_per_length = fem::Property{"1.25"},
                          .place = ""};
  const fem::BeamDescription beam{.length = 1.0,
                                  .bending_stiffness = {1.0},
                                  .mass_per_length = {1.0},
                                  .sections = {root},
                                  .mesh = mesh,
                                  .place = ""};
  const fem::Options options{
      .elements = {}, .degree = 5, .beam = beam, .integration = {}, .subdivisions = 8};
  expect(resolve(beam).steps().size() == 1 && mesh_nodes(options).size() == 17 &&
         near(dynamics::settle(fem::discretize({.kick = 16.0}, options)).cycle_time, 2.834022124) &&
         fem::discretize({}, {.integration = {Integrator::implicit}}).size() == 64 &&
         fem::discretize({}).size() < fem::max_elements);
}

void use_reduction() {
  const Trajectory cycle = dynamics::settle(modal::discretize({})).trajectory;
  const rom::Options options{.closure_tolerance = 1e-4, .dimension = {}};
  options.validate();
  const rom::Reduction reduction = rom::reduce(cycle, options);
  const rom::Closure &closure = reduction.closure;
  const rom::ClosureErrors &row = closure.errors.at(7);
  expect(reduction.dimension == 8 && reduction.variance_dimension == 3 && row.dimension == 8 &&
         reduction.warnings.empty() && reduction.model.size() == 8 && closure.rank() > 8 &&
         closure.dimension(1e-4) == 8 && closure.variance_dimension(1e-4) == 3 &&
         closure.supports(1e-4) && closure.supported_tolerance(1e-4) == 1e-4 &&
         row.work_error() == std::max(row.input_error, row.dissipation_error) &&
         row.variance_error + row.uncertainty < 1e-6 && closure.singular_values[0] > 0 &&
         near(closure.input, 2.59) && near(closure.dissipated, 2.59));

  const rom::PiecewisePolynomials shapes(closure.shapes.resolution(),
                                         closure.shapes.leading(8).coefficients());
  const rom::ReducedModel reduced = rom::project(shapes, Beam(), {});
  expect(
      shapes.size() == 8 && shapes.length() == 1 && shapes.orthonormality_error() < 1e-9 &&
      shapes.admissibility_error() < 1e-6 && rom::PiecewisePolynomials().size() == 0 &&
      shapes.combined(Eigen::VectorXd::Ones(8)).size() == 1 &&
      near(shapes.evaluate(Eigen::VectorXd::Ones(1), 0, Eigen::VectorXd::Unit(8, 0))(0, 0),
           reduction.reduced.matrices.tip[0]) &&
      reduced.shapes.size() == 8 && reduced.trained_on == Oscillator{} &&
      rom::extrapolation_warnings(reduced, {.kick = 30.0}).size() == 1 &&
      near(dynamics::settle(rom::discretize(reduced, {}, {}, {})).cycle_time, paper_period, 1e-4));

  const rom::Snapshots all = rom::sample(cycle, rom::Sampling{.points = 100, .rate = 1000.0});
  const rom::Snapshots again = rom::sample(cycle, all.positions, all.times);
  expect(again.displacement == all.displacement && again.velocity == all.velocity &&
         again.force == all.force && rom::reduce(all, {}, Beam()).dimension == 8 &&
         rom::max_snapshot_positions < rom::max_snapshot_values);
}

} // namespace

int main() try {
  use_parameters();
  use_models();
  use_trajectories();
  use_dynamics();
  use_finite_elements();
  use_reduction();
  return 0;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
