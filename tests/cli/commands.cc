#include "program.h"

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_FIXTURE_TEST_SUITE(commands_tests, Shell)

BOOST_AUTO_TEST_CASE(modes_lists_the_cited_frequencies) {
  const nlohmann::json modes = json("modes --count 25");
  BOOST_CHECK_CLOSE_FRACTION(modes.at("free").at(24).get<double>(), 5804.93766179, 1e-11);
  BOOST_CHECK_CLOSE_FRACTION(modes.at("sprung").at(0).get<double>(), 15.1258809432, 1e-11);
  BOOST_CHECK(has("results/modes.csv") && has("results/modes.vtp"));
  BOOST_CHECK_CLOSE_FRACTION(json("modes --mesh meshes/graded.msh").at("free").at(0).get<double>(),
                             1.5572978612, 1e-10);
}

BOOST_AUTO_TEST_CASE(the_length_and_the_clamp_of_a_mesh_are_reported) {
  check_contains(run("kickbeam modes --mesh meshes/graded.msh").output,
                 {"of length 1\n", "node 1 at (0, 0, 0), by the point named 'clamp'"});
}

BOOST_AUTO_TEST_CASE(simulate_gives_the_cycle_or_the_events_of_a_transient) {
  const nlohmann::json cycle = json("simulate");
  BOOST_CHECK(cycle.at("regime") == "periodic" && cycle.at("period") == 1);
  BOOST_CHECK_SMALL(cycle.at("cycle_time").get<double>() - 3.330717963, 1e-9);
  BOOST_CHECK_SMALL(cycle.at("section_velocities").at(0).get<double>() + 0.292843277, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(cycle.at("lyapunov").get<double>(), std::log(0.108097) / 3.330718,
                             1e-5);
  for (const char *work : {"input", "dissipated"})
    BOOST_CHECK_CLOSE_FRACTION(cycle.at("energy").at(work).get<double>(), 2.59, 1e-6);

  const nlohmann::json events =
      json("simulate --set start.position=0.101 --duration 3").at("events");
  BOOST_REQUIRE_EQUAL(events.size(), 1U);
  BOOST_CHECK(events[0].at("kind") == "enter_unkicked");
  BOOST_CHECK_SMALL(events[0].at("time").get<double>() - 0.08664954, 1e-8);
  check_contains(get("results/events.csv"), {"time,kind,position,velocity\n0.086649"});
}

BOOST_AUTO_TEST_CASE(sections_by_interval_and_by_group_give_the_cited_cycle) {
  for (const std::string name : {"stepped_beam", "stepped_mesh"})
    BOOST_CHECK_SMALL(json("simulate examples/" + name + ".toml").at("cycle_time").get<double>() -
                          2.834022124,
                      1e-7);
}

BOOST_AUTO_TEST_CASE(a_model_reduced_from_snapshots_is_saved_and_runs) {
  succeed("kickbeam simulate --snapshots --out data");
  for (const std::string source : {"--model fem", "--displacement data/displacement.csv --velocity "
                                                  "data/velocity.csv --force data/force.csv"}) {
    const nlohmann::json reduction = json("reduce " + source);
    BOOST_CHECK(reduction.at("dimension") == 8 && reduction.at("variance_dimension") == 3);
    BOOST_CHECK_LT(reduction.at("displacement_error").get<double>(), 2.5e-5);
    BOOST_CHECK_LT(reduction.at("velocity_error").get<double>(), 2.5e-3);
    BOOST_CHECK(reduction.at("warnings").empty());
    BOOST_CHECK(json("simulate --rom results/rom.json --set kick=12.66 --vtk").at("period") == 2);
  }
  check_contains(get("results/beam/frame_00000.vtp"), {"displacement_error"});
  fails(2, "kickbeam simulate examples/stepped_beam.toml --rom results/rom.json", {"another beam"});
}

BOOST_AUTO_TEST_CASE(a_reduced_model_that_misses_its_data_says_so) {
  succeed("kickbeam simulate --snapshots --out data");
  for (const std::string source :
       {"", "--displacement data/displacement.csv --velocity data/velocity.csv"})
    check_contains(json("reduce --dimension 3 " + source).at("warnings").dump(),
                   {"does not reproduce its data"});
}

BOOST_AUTO_TEST_CASE(sweep_writes_both_twins_and_the_end_of_the_oscillation) {
  const nlohmann::json sweep = json("sweep --from 12.35 --to 12.95 --step 0.05");
  BOOST_CHECK(sweep.at("values") == 13 &&
              sweep.at("extinctions").at(0).at("first_at_rest") == 12.4);
  check_contains(get("results/sweep.csv"),
                 {"direction,value,regime,period,velocity\n", ",12.75,periodic,1,-0.259777",
                  ",12.75,periodic,1,-0.302190", "mirror,12.75,"});
  BOOST_CHECK(get("results/sweep.png").starts_with("\x89PNG"));
}

BOOST_AUTO_TEST_CASE(orbits_locates_the_symmetry_breaking) {
  const nlohmann::json points = json("orbits --from 12.85 --to 12.95").at("bifurcations");
  BOOST_REQUIRE_EQUAL(points.size(), 1U);
  BOOST_CHECK(points[0].at("kind") == "symmetry_breaking" && points[0].at("period") == 1);
  BOOST_CHECK_SMALL(points[0].at("value").get<double>() - 12.8718324, 1e-7);
  BOOST_CHECK(has("results/orbits.csv") && has("results/orbits.png"));
}

BOOST_AUTO_TEST_CASE(verify_fails_a_coarse_mesh_and_says_what_to_refine) {
  fails(1, "kickbeam verify --only frequencies --elements 2 --degree 3",
        {"FAIL frequencies.fem_against_modal", "--elements"});
  check_contains(get("results/junit.xml"), {"<failure"});
}

BOOST_AUTO_TEST_CASE(verify_fails_on_drift_from_a_baseline_and_repeats_from_its_saved_case) {
  succeed("kickbeam verify --only dynamics.cycle --set kick=13 --out old");
  BOOST_CHECK(json("verify old/report.case.toml --only dynamics.cycle --baseline old/report.json")
                  .at("passed") == true);
  fails(1, "kickbeam verify --only dynamics.cycle --set kick=13.001 --baseline old/report.json",
        {"cycle time"});
}

BOOST_AUTO_TEST_CASE(every_command_has_help_with_an_example) {
  for (const std::string command :
       {"verify", "modes", "simulate", "random", "reduce", "sweep", "backbone", "orbits", "map"})
    check_contains(run("kickbeam " + command + " --help").output,
                   {"Examples:\n  kickbeam " + command});
}

BOOST_AUTO_TEST_SUITE_END()
