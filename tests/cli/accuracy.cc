#include "program.h"

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_FIXTURE_TEST_SUITE(accuracy_tests, Shell)

namespace {

/// Fast modes ring on, and the tip has no mass to smooth them.
const std::string ringing_tip = " --set tip_mass=0 --set material_damping=0 --set tip_stiffness=36 "
                                "--set viscous_damping=0.85 --set zone_width=0.075 --set kick=6";

double estimate_in(const nlohmann::json &result) {
  return result.at("accuracy").at("estimate");
}

void check_brackets(const nlohmann::json &result, double true_error) {
  BOOST_CHECK_GT(estimate_in(result), true_error / 3);
  BOOST_CHECK_LT(estimate_in(result), 100 * true_error);
  BOOST_CHECK(estimate_in(result) <= 1e-3 || !result.at("warnings").empty());
}

} // namespace

BOOST_AUTO_TEST_CASE(the_estimate_brackets_the_error_against_the_cited_cycle) {
  succeed("kickbeam reduce --dimension 6 --out reduced");
  for (const std::string model : {"", "--modes 5", "--modes 9", "--elements 4 --degree 3",
                                  "--integrator implicit", "--rom reduced/rom.json"})
    BOOST_TEST_CONTEXT(model) {
      const nlohmann::json cycle = json("simulate " + model);
      check_brackets(
          cycle, std::abs(cycle.at("section_velocities").at(0).get<double>() / -0.292843279 - 1));
    }
}

BOOST_AUTO_TEST_CASE(the_papers_case_has_no_warning_and_prints_only_right_digits) {
  const nlohmann::json cycle = json("simulate");
  BOOST_CHECK(estimate_in(cycle) < 1e-6 && cycle.at("warnings").empty());
  check_contains(run("kickbeam simulate").output, {" -0.29284328\n"});
  const Outcome coarse = run("kickbeam simulate --modes 5");
  check_contains(coarse.output + coarse.errors, {" -0.293\n", "Raise --modes"});
}

BOOST_AUTO_TEST_CASE(a_result_that_does_not_converge_shows_its_error) {
  const Outcome outcome = run("kickbeam simulate" + ringing_tip);
  check_contains(outcome.output + outcome.errors, {" ± 0.", "warning", "Refining does not help"});
}

BOOST_AUTO_TEST_CASE(the_estimate_of_a_transient_covers_the_step) {
  const std::string transient = "simulate --elements 8 --set start.position=0.5 --duration 3";
  const nlohmann::json exact = json(transient);
  const nlohmann::json stepped = json(transient + " --integrator implicit --dt 4e-3");
  check_brackets(stepped, std::abs(stepped.at("final").at("velocity").get<double>() /
                                       exact.at("final").at("velocity").get<double>() -
                                   1));
  check_contains(stepped.at("warnings").dump(), {"smaller --dt"});
}

BOOST_AUTO_TEST_CASE(in_chaos_the_estimate_is_for_a_short_time_and_says_so) {
  const nlohmann::json chaos = json("simulate --set kick=12.605");
  BOOST_CHECK(chaos.at("accuracy").at("short_time") == true && estimate_in(chaos) < 1e-5);
  check_contains(json("simulate --set kick=12.605 --duration 400").at("warnings").dump(),
                 {"chaotic"});
}

BOOST_AUTO_TEST_CASE(a_regime_that_depends_on_the_model_is_warned_of) {
  check_contains(json("simulate --set kick=12.66 --elements 4 --degree 3").at("warnings").dump(),
                 {"depends on the model", "period 2"});
}

BOOST_AUTO_TEST_CASE(frequencies_have_an_estimate_on_any_beam) {
  BOOST_CHECK_LT(estimate_in(json("modes")), 1e-14);
  for (const std::string beam : {"", "examples/tapered_beam.toml"}) {
    const nlohmann::json coarse = json("modes --count 3 --elements 4 --degree 3 " + beam);
    check_brackets(coarse, coarse.at("free").at(2).get<double>() /
                                   json("modes " + beam).at("free").at(2).get<double>() -
                               1);
  }
}

BOOST_AUTO_TEST_CASE(commands_of_many_motions_probe_some) {
  for (const std::string command :
       {"sweep --from 13.5 --to 14 --step 0.1", "orbits --from 13.5 --to 14",
        "map --x kick=13.5:14:3 --y tip_mass=0.9:1:2", "reduce --set kick=14"})
    BOOST_TEST_CONTEXT(command) {
      BOOST_CHECK_LT(estimate_in(json(command)), 1e-6);
      check_contains(json(command + " --modes 3").at("warnings").dump(), {"Raise --modes"});
    }
}

BOOST_AUTO_TEST_SUITE_END()
