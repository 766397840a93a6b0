#include <kickbeam/io/case.h>
#include <kickbeam/verification/run.h>
#include <kickbeam/verification/study.h>

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <map>
#include <set>

using namespace kickbeam;

BOOST_AUTO_TEST_SUITE(cases_tests)

namespace {

using namespace verification;

Report verified(const Setup &setup, const std::vector<std::string> &selection = {}) {
  Study study(setup);
  return run(select(all_families(study.kind()), selection), study);
}

Status status_of(const Report &report, const std::string &id) {
  for (const Result *result : report.results())
    if (result->check.id == id)
      return result->status;
  throw std::runtime_error("there is no check " + id);
}

/// The check @p run must pass and @p skipped be skipped. None may fail, or be skipped without a
/// reason.
void check_passes(const Setup &setup, const std::string &run, const std::string &skipped) {
  const Report report = verified(setup);
  for (const Result *result : report.results()) {
    BOOST_CHECK_MESSAGE(result->status != Status::fail, result->check.id
                                                            << ": " << result->measurement.value
                                                            << ' ' << result->message);
    BOOST_CHECK(result->status != Status::skip || !result->message.empty());
  }
  BOOST_CHECK(status_of(report, run) == Status::pass);
  BOOST_CHECK(status_of(report, skipped) == Status::skip);
}

Setup example(const std::string &name) {
  return {.description = io::read_case("examples/" + name)};
}

Setup oscillator_with(const hybrid::Oscillator &oscillator, const fem::BeamDescription &beam = {}) {
  return {.description = {.beam = beam, .oscillator = oscillator}};
}

} // namespace

BOOST_AUTO_TEST_CASE(chaos_passes_without_the_checks_of_a_cycle) {
  check_passes(oscillator_with({.kick = 12.605}), "dynamics.lyapunov", "dynamics.cycle");
}

BOOST_AUTO_TEST_CASE(rest_passes_on_its_transients) {
  check_passes(oscillator_with({.tip_mass = 0.0}), "transition.return_map", "reduction.shapes");
}

BOOST_AUTO_TEST_CASE(a_beam_in_si_units_passes) {
  check_passes(example("steel_strip.toml"), "reduction.velocity_fem", "dynamics.reference_modal");
}

BOOST_AUTO_TEST_CASE(beams_that_are_not_uniform_pass_against_the_ritz_model) {
  for (const char *name : {"stepped_beam.toml", "tapered_beam.toml"})
    check_passes(example(name), "dynamics.cycle", "frequencies.modal_roots");
}

BOOST_AUTO_TEST_CASE(weak_damping_of_the_fast_modes_passes) {
  check_passes(oscillator_with({.material_damping = 0.0, .kick = 14.0}), "dynamics.cycle",
               "reduction.dimension");
}

BOOST_AUTO_TEST_CASE(a_taper_without_material_damping_passes_its_extrapolation) {
  const Setup setup =
      oscillator_with({.tip_stiffness = 2000.0, .material_damping = 0.0, .kick = 19.0},
                      {.bending_stiffness = {"(1 - x/2)^3"}, .mass_per_length = {"1 - x/2"}});
  BOOST_CHECK(status_of(verified(setup, {"elements.grid_convergence"}),
                        "elements.grid_convergence") == Status::pass);
}

BOOST_AUTO_TEST_CASE(a_coarse_mesh_of_a_taper_fails_below_a_thousandth) {
  Setup setup = example("tapered_beam.toml");
  setup.elements = 24;
  setup.degree = 3;
  const Report report = verified(setup, {"dynamics.cycle"});
  BOOST_CHECK(!report.passed() && report.results().at(0)->measurement.value < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_smaller_closure_tolerance_cures_a_reduced_model_that_fails) {
  BOOST_CHECK(!verified({.closure_tolerance = 0.05}, {"reduction.velocity_modal"}).passed());
  BOOST_CHECK(verified({.closure_tolerance = 5e-4}, {"reduction.velocity_modal"}).passed());
}

BOOST_AUTO_TEST_CASE(coarse_models_fail) {
  for (const Setup &setup : {Setup{.elements = 2, .degree = 3}, Setup{.modes = 5}})
    BOOST_CHECK_EQUAL(
        verified(setup, {"transition.return_map", "dynamics.cycle"}).count(Status::fail), 2U);
}

BOOST_AUTO_TEST_CASE(the_examples_of_other_structures_pass_and_a_beam_fails_on_four_cubics) {
  // Every check must pass, but those of the modal solver on the blade, which is not uniform.
  // The others have no peak near their own frequency.
  const std::map<std::string, std::set<std::string>> skipped_checks{
      {"loose_tube.toml", {"backbone.own_peak"}},
      {"snubbed_mount.toml", {"backbone.own_peak"}},
      {"blade_damper.toml",
       {"problem.equations_modal", "problem.laws_modal", "frequencies.modes_modal",
        "frequencies.roots_modal", "frequencies.roots_fem", "energy.ledger_modal",
        "reduction.displacement_modal", "reduction.velocity_modal"}}};
  for (const auto &example : skipped_checks)
    BOOST_TEST_CONTEXT(example.first) {
      const io::CaseFile problem = io::read_case("examples/" + example.first);
      Setup setup{.description = problem};
      const Report report = verified(setup);
      BOOST_CHECK_EQUAL(report.results().size(), problem.matrices ? 30U : 57U);
      for (const Result *result : report.results())
        BOOST_CHECK_MESSAGE(
            result->status ==
                (example.second.contains(result->check.id) ? Status::skip : Status::pass),
            result->check.id << ": " << result->message);
      setup.elements = 4;
      setup.degree = 3;
      if (!problem.matrices)
        BOOST_CHECK_EQUAL(
            verified(setup, {"frequencies.open_and_closed", "dynamics.cycle"}).count(Status::fail),
            2U);
    }
}

BOOST_AUTO_TEST_CASE(neutral_multipliers_raise_no_false_alarm) {
  const auto status_with = [](const std::string &attachments) {
    const Case loose = io::parse_case("matrices = {mass = [[1.0]], stiffness = [[0.0]]}\n"
                                      "damping.mass_proportional = 0.1\nforcing.frequency = "
                                      "2\nforce = [{at = 1, amplitude = 1}]\n" +
                                          attachments,
                                      "loose.toml");
    return status_of(verified({.description = loose}, {"orbits.multipliers"}),
                     "orbits.multipliers");
  };
  BOOST_CHECK(status_with("") == Status::pass);
  BOOST_CHECK(status_with("friction = [{at = 1, stiffness = 50, limit = 3}]") == Status::pass);
  BOOST_CHECK(status_with("friction = [{at = 1, stiffness = 50, limit = 0.3}]") == Status::pass);
  BOOST_CHECK(status_with("stop = [{at = 1, gap = 0, stiffness = 90}]\nfriction = [{at = 1, "
                          "stiffness = 50, limit = 3}]") != Status::fail);
}

BOOST_AUTO_TEST_CASE(loads_that_do_not_repeat_pass_without_a_steady_state) {
  check_passes({.description = io::read_case("tests/verification/loaded_beam.toml")},
               "loads.duhamel", "response.linear");
}

BOOST_AUTO_TEST_CASE(a_late_shock_is_followed_although_no_port_moves) {
  const Case span{
      .beam = {.ends = {End::pinned, End::pinned}},
      .damping = {.stiffness_proportional = 2e-3},
      .attachments = {{"base", {{"signal", "drop"}, {"amplitude", 1.0}}}},
      .signals = {{"signal", {{"shape", "half_sine"}, {"duration", 0.3}, {"delay", 1e3}}, "drop"}}};
  check_passes({.description = span}, "integrators.rk45", "dynamics.regime");
}

BOOST_AUTO_TEST_CASE(a_record_that_repeats_has_a_response_curve) {
  const Case mass{
      .matrices = Matrices{Eigen::MatrixXd{{1.0}}, Eigen::MatrixXd{{4.0}}, Eigen::MatrixXd{{0.3}}},
      .attachments = {Stop{.at = 1, .gap = 0.2, .stiffness = 30},
                      {"force", {{"at", 1.0}, {"signal", "cam"}, {"amplitude", 1.0}}}},
      .signals = {
          {"signal",
           {{"step", 0.7}, {"values", std::vector{0.0, 1.0, -1.0, 0.0}}, {"repeat", "true"}},
           "cam"}}};
  check_passes({.description = mass}, "response.simulation", "response.linear");
}

BOOST_AUTO_TEST_CASE(only_a_case_with_such_loads_or_probes_has_their_families) {
  const auto count = [](const Setup &setup) {
    return std::ranges::count_if(
        all_families(scope_of(setup.description)),
        [](const Family &family) { return family.name == "loads" || family.name == "probes"; });
  };
  BOOST_CHECK_EQUAL(count({}), 0);
  BOOST_CHECK_EQUAL(count(example("snubbed_mount.toml")), 0);
  BOOST_CHECK_EQUAL(count({.description = io::read_case("tests/verification/loaded_beam.toml")}),
                    2);
}

BOOST_AUTO_TEST_SUITE_END()
