#include "chain.h"
#include "refusal.h"

#include <kickbeam/hybrid/imported.h>

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(commands_tests)

namespace {

/// ẍ + 0.2 ẋ + x = sin ωt, with a stop that is out of its reach.
analysis::Model linear_oscillator() {
  const Eigen::MatrixXd one = Eigen::MatrixXd::Ones(1, 1);
  return analysis::Model(
      {{.matrices = Matrices{one, one, 0.2 * one},
        .attachments = {Force{.at = 1, .amplitude = 1}, Stop{.at = 1, .gap = 9, .stiffness = 1}},
        .forcing = {.frequency = 0.5}}});
}

double closed_amplitude(double frequency) {
  return 1 / std::hypot(1 - frequency * frequency, 0.2 * frequency);
}

} // namespace

BOOST_AUTO_TEST_CASE(typed_results_have_the_closed_forms) {
  const analysis::Model model = linear_oscillator();
  BOOST_CHECK_SMALL(analysis::modes(model).frequencies(0, 0) - 1, 1e-14);

  const analysis::Simulation steady = analysis::simulate(model);
  BOOST_CHECK_LE(std::abs(steady.extremes.value().greatest - closed_amplitude(0.5)),
                 steady.extreme_errors.value().greatest);
  BOOST_CHECK_LT(steady.accuracy.value().relative, 1e-6);
  BOOST_CHECK_EQUAL(nlohmann::json::parse(steady.json())["greatest_deflection"],
                    steady.extremes.value().greatest);

  const dynamics::Response curve = analysis::response(model, {.from = 0.5, .to = 1.5}).curves.at(0);
  BOOST_CHECK_CLOSE_FRACTION(curve.vibration(curve.peak.value()).amplitude,
                             closed_amplitude(std::sqrt(0.98)), 1e-9);
  BOOST_CHECK_EQUAL(analysis::sweep(model, {.from = 0.5, .to = 0.6, .step = 0.05}).diagram.values,
                    3);
  BOOST_CHECK_EQUAL(analysis::orbits(model, {.from = 0.5, .to = 0.6}).diagram.branches.size(), 1);
  const analysis::Map map =
      analysis::map(model, {{"forcing.frequency", 0.5, 0.6, 2}, {"stop.1.gap", 8, 9, 3}});
  BOOST_CHECK_EQUAL(std::ranges::count(map.cells, 1, &dynamics::MapCell::period), 6);
}

BOOST_AUTO_TEST_CASE(a_failed_check_is_a_result) {
  const analysis::Verification coarse = analysis::verify(
      analysis::Model(io::read_case({}), {.elements = 1}), {.only = {"frequencies"}});
  BOOST_CHECK(!coarse.passed);
  BOOST_CHECK(std::ranges::any_of(coarse.checks, [](const auto &check) {
    return check.has_passed == false && check.value > check.tolerance;
  }));
}

BOOST_AUTO_TEST_CASE(a_change_shares_the_work_and_equals_a_fresh_model) {
  const Scratch scratch;
  const analysis::Model model = imported_chain(scratch);
  model.discretised();
  const auto projection = model.problem().matrices.value().imported->projection();
  const analysis::Model loose = model.with("wall.gap", 0.06);
  BOOST_CHECK(&loose.discretised().system() == &model.discretised().system());
  BOOST_CHECK(loose.problem().matrices.value().imported->projection() == projection);
  for (const char *setting : {"wall.gap=0.06", "wall.at=50", "damping.ratio=0.1",
                              "forcing.frequency_hz=1", "start.velocity=1"}) {
    const analysis::Model fresh(io::read_case(scratch.folder / "chain.toml", {setting}),
                                model.options());
    const auto end_of = [](const analysis::Model &each) {
      return analysis::simulate(each, {.duration = 2.0}, {.accuracy = false}).state.fields;
    };
    // The shapes agree to the tolerance of the eigenvalue solver.
    BOOST_CHECK_MESSAGE(end_of(model.with({setting})).isApprox(end_of(fresh), 1e-6), setting);
    BOOST_CHECK_MESSAGE(!end_of(model).isApprox(end_of(fresh), 1e-3), setting);
  }
}

BOOST_AUTO_TEST_CASE(matrices_are_imported_without_a_case_file) {
  const Scratch scratch;
  imported_chain(scratch);
  io::CaseFile bare;
  bare.matrix_files = {.mass = {scratch.folder / "mass.mtx"},
                       .stiffness = {scratch.folder / "stiffness.mtx"}};
  // The lowest of a chain of n masses that is held at one end.
  BOOST_CHECK_CLOSE_FRACTION(analysis::modes(analysis::Model(bare)).frequencies(0, 0),
                             2 * std::sqrt(300 / 0.02) * std::sin(std::numbers::pi / (4 * 60 + 2)),
                             1e-10);
}

BOOST_AUTO_TEST_CASE(no_estimate_is_never_taken_for_a_small_one) {
  const analysis::Simulation run = analysis::simulate(linear_oscillator(), {}, {.accuracy = false});
  BOOST_CHECK(!run.accuracy && std::isnan(run.extreme_errors.value().greatest));
  check_contains(run.text(), {"no estimate"});
}

BOOST_AUTO_TEST_CASE(options_are_checked_as_the_flags_are) {
  const analysis::Model model = linear_oscillator();
  check_refused([&] { analysis::simulate(model, {.duration = -1.0}); }, {"--duration", "above 0"});
  check_refused([&] { analysis::simulate(model, {.vtk = true}); }, {"--vtk", "folder"});
  check_refused([&] { analysis::modes(model, {.count = 0}); }, {"--count"});
  check_refused([&] { analysis::response(model, {.from = 1, .to = 2, .levels = {{-1.0}}}); },
                {"--levels"});
  check_refused([&] { analysis::Model(model.problem(), {.degree = 4}); }, {"--degree"});
  check_refused([&] { model.with("stop.1.gapp", 1); }, {"gap"});
}

BOOST_AUTO_TEST_CASE(random_gives_the_statistics_that_it_lists) {
  const analysis::Model model(io::read_case("tests/formats/case-3-random.toml"));
  const analysis::RandomVibration result = analysis::random(
      model.with({"bumper.gap=1", "pad.limit=1e3"}), {.samples = 16, .duration = 20});
  const nlohmann::json json = nlohmann::json::parse(result.json());
  for (Eigen::Index i = 0; i < result.linear.rms.size(); ++i) {
    const dynamics::ProbeStatistics &probe = result.statistics.probes.at(i);
    BOOST_CHECK_EQUAL(probe.rms.error,
                      json.at("probes").at(probe.name).at("rms_error").get<double>());
    // Nothing switches, so the spectral method is exact. Chance is within four errors.
    BOOST_CHECK_SMALL(probe.rms.value - result.linear.rms[i], 4 * probe.rms.error);
    BOOST_CHECK_SMALL(probe.kurtosis.value - 3, 4 * probe.kurtosis.error);
  }
  BOOST_CHECK_EQUAL(result.statistics.contacts.at(0).rate.value, 0.0);
  BOOST_CHECK_EQUAL(result.tables().at("density").at(0).numbers.rows(), result.plan.band_count());
}

BOOST_AUTO_TEST_SUITE_END()
