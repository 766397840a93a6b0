#include "switch.h"

#include <kickbeam/hybrid/contents.h>
#include <kickbeam/io/case.h>
#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;

BOOST_AUTO_TEST_SUITE(seeded_tests)

namespace {

using namespace verification;

Result run_with(std::string_view fault, const std::string &id, const Setup &setup) {
  seeded_fault = fault;
  Study study(setup);
  return run(select(all_families(study.kind()), {id}).at(0).checks.at(0), study);
}

/// Each fault, with a check that must catch it.
using Faults = std::vector<std::pair<std::string_view, std::string>>;

const Faults oscillator_faults{{"kick sign reversed", "energy.kick_work"},
                               {"kick kept past the centre", "energy.kick_work"},
                               {"latch removed", "energy.latch"},
                               {"critical speed doubled", "problem.plain_solver"},
                               {"critical speed doubled", "problem.reference_events"},
                               {"start velocity high", "problem.start"},
                               {"start velocity high", "problem.plain_solver"},
                               {"G transposed", "transition.map_against_fem"},
                               {"damping coupling dropped", "energy.damping_matrix"},
                               {"tip mass left out", "frequencies.orthonormality_modal"},
                               {"slopes unscaled", "elements.patch"},
                               {"events located late", "integrators.event_location"},
                               {"terms dropped early", "integrators.decay"},
                               {"exponent in bits", "dynamics.exponent"},
                               {"exponent in bits", "dynamics.exponent_in_chaos"},
                               {"POD shape dropped", "reduction.velocity_modal"},
                               {"closure dissipation low", "reduction.works"},
                               {"velocity error halved", "yardsticks.field_errors"},
                               {"angles halved", "yardsticks.angles"},
                               {"multipliers high", "orbits.multipliers"},
                               {"a NaN", "energy.ledger_modal"}};

const Faults structure_faults{{"stop pulls", "problem.laws_modal"},
                              {"stop's face moved", "problem.laws_modal"},
                              {"stop's face moved", "problem.mass_on_stop"},
                              {"friction past its limit", "problem.laws_modal"},
                              {"friction past its limit", "problem.den_hartog"},
                              {"slider sticks late", "problem.laws_modal"},
                              {"slipping energy doubled", "energy.ledger_modal"},
                              {"kink misplaced", "problem.laws_modal"},
                              {"point masses not shaken", "problem.equations_modal"},
                              {"damping ratio low", "problem.equations_modal"},
                              {"slider left out of the tangents", "integrators.transition_matrix"},
                              {"events located late", "problem.struck_mass"},
                              {"amplitude low", "response.linear"},
                              {"amplitude low", "response.simulation"},
                              {"multipliers high", "orbits.multipliers"},
                              {"slider left out of the tangents", "orbits.jacobian"},
                              {"slopes unscaled", "elements.patch"},
                              {"closure dissipation low", "reduction.works"},
                              {"a NaN", "energy.works"}};

const Faults load_and_probe_faults{{"record in stairs", "loads.time_laws"},
                                   {"record in stairs", "loads.duhamel"},
                                   {"pulse high", "loads.time_laws"},
                                   {"pulse high", "problem.equations_modal"},
                                   {"signal late", "loads.time_laws"},
                                   {"sweep lags", "loads.time_laws"},
                                   {"sweep lags", "loads.duhamel"},
                                   {"phase in grads", "loads.time_laws"},
                                   {"unbalance at the first order", "loads.time_laws"},
                                   {"load per length too long", "loads.duhamel"},
                                   {"base reversed", "loads.duhamel"},
                                   {"point masses not shaken", "loads.duhamel"},
                                   {"sliders' work left out", "loads.contact_works"},
                                   {"velocity read as displacement", "probes.velocity"},
                                   {"acceleration relative", "probes.acceleration"},
                                   {"slope read as displacement", "probes.slope"},
                                   {"moment reversed", "probes.moment"},
                                   {"shear without EI", "probes.shear"},
                                   {"section modulus left out", "probes.stress"},
                                   {"RMS high", "probes.extremes"},
                                   {"shock spectrum overdamped", "probes.shock_spectrum"}};

/// A check passes without each fault, and fails with it by its value.
void check_caught(const Faults &faults, const Setup &setup) {
  for (const auto &fault_and_check : faults) {
    const std::string &id = fault_and_check.second;
    BOOST_TEST_CONTEXT(fault_and_check.first << ", " << id) {
      BOOST_CHECK(run_with("", id, setup).status == Status::pass);
      const Result result = run_with(fault_and_check.first, id, setup);
      BOOST_CHECK(result.status == Status::fail);
      BOOST_CHECK_MESSAGE(!result.measurement.detail.empty(), result.message);
    }
  }
}

} // namespace

BOOST_AUTO_TEST_CASE(faults_in_the_papers_case_are_caught) {
  check_caught(oscillator_faults, {});
}

BOOST_AUTO_TEST_CASE(faults_in_any_structure_are_caught) {
  check_caught(
      structure_faults,
      {.description =
           Case{.damping = {.stiffness_proportional = 1e-3, .ratio = 0.05},
                .attachments = {Stop{.at = 0.9, .gap = 0.1, .stiffness = 500, .damping = 2},
                                PointMass{0.5, 0.2},
                                Friction{.at = 0.6, .stiffness = 20, .limit = 0.1},
                                {"table_spring",
                                 {{"at", 0.7},
                                  {"deflections", std::vector{0.0, 0.02, 1.0}},
                                  {"forces", std::vector{0.0, 0.0, 3.0}}}}},
                .forcing = {.frequency = 3.5, .base_acceleration = 1}},
       .modes = 8});
}

BOOST_AUTO_TEST_CASE(faults_in_rigid_and_pressed_laws_are_caught) {
  check_caught({{"rebound low", "problem.bouncing_ball"},
                {"rebound low", "problem.laws_modal"},
                {"rebound low", "problem.stiff_limit"},
                {"rigid stop pulls", "problem.laws_modal"},
                {"impacts' work left out", "energy.ledger_modal"}},
               {.description = io::read_case("examples/bouncing_ball.toml")});
  // Without its weight the ball never rests, which would wipe out any tangent.
  check_caught({{"impacts left out of the tangents", "integrators.transition_matrix"}},
               {.description = io::read_case("examples/bouncing_ball.toml",
                                             {"weight.constant=0", "matrices.stiffness=[[70]]"})});
  check_caught({{"kinetic limit ignored", "problem.belt"},
                {"kinetic limit ignored", "problem.laws_modal"},
                {"belt fast", "problem.laws_modal"}},
               {.description = io::read_case("examples/mass_on_belt.toml")});
  check_caught(
      {{"pressed friction low", "problem.squeal"}, {"pressed friction low", "problem.laws_modal"}},
      {.description = io::read_case("examples/lifting_damper.toml")});
}

BOOST_AUTO_TEST_CASE(faults_in_smooth_laws_and_their_flow_are_caught) {
  check_caught({{"exponent high", "problem.hertz"},
                {"exponent high", "problem.laws_modal"},
                {"contact's damping low", "problem.laws_modal"},
                {"cubic high", "problem.duffing"},
                {"cubic high", "problem.laws_modal"},
                {"quadratic energy high", "energy.ledger_modal"},
                {"formula's constant high", "problem.duffing"},
                {"formula's constant high", "problem.laws_modal"},
                {"ring's friction low", "problem.equations_modal"},
                {"rotor reversed", "problem.equations_modal"},
                {"step's gain high", "integrators.collocation"},
                {"step's gain high", "integrators.collocation_order"}},
               {.description = io::read_case("tests/formats/case-3-laws.toml"), .modes = 4});
  check_caught({{"smooth slopes low", "integrators.transition_matrix"}},
               {.description = io::read_case("examples/duffing.toml")});
}

BOOST_AUTO_TEST_CASE(faults_in_backbones_are_caught) {
  check_caught({{"backbone's damping high", "backbone.decay"},
                {"backbone's energy high", "backbone.decay"},
                {"backbone's frequency high", "backbone.peaks"},
                {"backbone's frequency high", "backbone.own_peak"}},
               {.description = io::read_case("examples/duffing.toml", {"forcing.frequency=1.05",
                                                                       "force.1.amplitude=0.02"})});
}

BOOST_AUTO_TEST_CASE(high_multipliers_are_caught_in_matrices_and_in_a_self_excited_beam) {
  const Faults faults{{"multipliers high", "orbits.multipliers"}};
  check_caught(faults, {.description = io::read_case("examples/snubbed_mount.toml")});
  check_caught(faults, {.description = {.attachments = {PointMass{0.5, 0.01}},
                                        .oscillator = hybrid::Oscillator{}},
                        .modes = 8});
}

BOOST_AUTO_TEST_CASE(faults_in_imported_matrices_are_caught) {
  // The matrices keep their projection, so each run reads them anew.
  const auto status_with = [](std::string_view fault, const std::string &id) {
    Case problem = io::read_case("tests/formats/projection-1.toml");
    problem.damping.ratio = 0.05;
    problem.forcing = {.frequency = 1, .base_acceleration = 1};
    return run_with(fault, id, {.description = problem}).status;
  };
  for (const auto &[fault, id] : Faults{{"base load low", "matrices.base_load"},
                                        {"multipliers high", "orbits.multipliers"}}) {
    BOOST_CHECK(status_with("", id) == Status::pass);
    BOOST_CHECK(status_with(fault, id) == Status::fail);
  }
}

BOOST_AUTO_TEST_CASE(faults_in_loads_and_probes_are_caught) {
  check_caught(load_and_probe_faults,
               {.description = io::read_case("tests/verification/loaded_beam.toml"), .modes = 6});
}

BOOST_AUTO_TEST_CASE(faults_in_random_vibration_are_caught) {
  check_caught({{"density high", "random.signal_density"},
                {"spline's droop left in", "random.signal_density"},
                {"density on linear axes", "random.signal_density"},
                {"samples alike", "random.signal_statistics"},
                {"linear acceleration relative", "random.linear_rms"},
                {"contacts' power left out", "random.power_balance"},
                {"releases counted", "random.mass_between_stops"},
                {"excess kurtosis", "random.mass_between_stops"},
                {"half cycles whole", "random.rainflow"}},
               {.description = io::read_case("tests/formats/case-3-random.toml")});
}

BOOST_AUTO_TEST_CASE(faults_in_rows_and_in_the_stress_of_solids_are_caught) {
  Case problem = io::read_case("tests/formats/projection-1.toml");
  problem.damping.ratio = 0.05;
  // The patch test needs only that the case asks for a stress, so any row stands for one.
  const Eigen::RowVectorXd row = Eigen::RowVectorXd::LinSpaced(problem.matrices->size(), 1.0, 2.0);
  problem.probes = {
      {"probe",
       {{"at", 1.0}, {"quantity", "stress"}},
       "",
       std::make_shared<hybrid::Contents>(hybrid::Contents{.rows = row.sparseView()})}};
  check_caught({{"row high", "probes.rows"}, {"shear stress doubled", "probes.solid_stress"}},
               {.description = problem});
}

BOOST_AUTO_TEST_SUITE_END()
