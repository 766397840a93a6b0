// The commands on other cases than the paper's.

#include "program.h"

#include <boost/test/unit_test.hpp>

#include <complex>
#include <numbers>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(structures_tests)

BOOST_AUTO_TEST_CASE(results_carry_the_names_of_the_case_as_text) {
  const Shell shell;
  shell.put("named.toml", with_replaced(shell.get("examples/snubbed_mount.toml"), "\"snubber\"",
                                        R"('=<a>,"b"')"));
  const nlohmann::json steady = shell.json("simulate named.toml --vtk");
  BOOST_CHECK_GT(steady.at("peak_forces").at(R"(=<a>,"b")").get<double>(), 0.0);
  BOOST_CHECK_CLOSE_FRACTION(steady.at("least_deflection").get<double>(),
                             -steady.at("greatest_deflection").get<double>(), 1e-9);
  BOOST_CHECK_EQUAL(steady.at("section_positions").size(), 1U);
  check_contains(
      shell.get("results/tip.csv"),
      {R"(time,position,velocity,"'=<a>,""b"".state","'=<a>,""b"".force")", ",touching,"});
  check_contains(shell.get("results/beam/frame_00000.vtp"), {"=&lt;a&gt;,&quot;b&quot;.force"});
  check_contains(shell.get("results/attachments.pvd"), {"attachments/frame_00000.vtp"});
  const nlohmann::json event = shell.json("simulate named.toml --duration 0.2").at("events").at(0);
  BOOST_CHECK(event.at("kind") == "contact" && event.at("attachment") == R"(=<a>,"b")");
}

BOOST_AUTO_TEST_CASE(the_estimate_covers_the_error_of_a_coarse_model_or_flow) {
  const Shell shell;
  const auto section = [](const nlohmann::json &run) {
    return std::complex(run.at("section_positions").at(0).get<double>(),
                        run.at("section_velocities").at(0).get<double>() /
                            (160 * std::numbers::pi));
  };
  const std::complex<double> converged =
      section(shell.json("simulate examples/loose_tube.toml --modes 60"));
  for (const std::string flags :
       {"--modes 2", "--elements 4 --degree 3", "--elements 4 --integrator implicit --dt 2e-5"}) {
    const nlohmann::json run = shell.json("simulate examples/loose_tube.toml " + flags);
    const double ratio =
        run.at("accuracy").at("estimate").get<double>() / std::abs(section(run) / converged - 1.0);
    BOOST_CHECK_MESSAGE(ratio > 1.0 && ratio < 10.0, flags << ": " << ratio);
  }
}

BOOST_AUTO_TEST_CASE(a_map_resumes_only_for_the_same_structure) {
  const Shell shell;
  const std::string map = "kickbeam map examples/snubbed_mount.toml --x snubber.gap=1e-3:3e-3:3 "
                          "--y forcing.frequency_hz=9:11:3 ";
  shell.succeed(map);
  check_contains(shell.get("results/map.csv"), {"snubber.gap,forcing.frequency_hz,regime"});
  shell.succeed(map + "--resume --set snubber.gap=1");
  shell.fails(2, map + "--resume --set snubber.damping=1", {"case"});
}

BOOST_AUTO_TEST_CASE(a_level_gives_the_response_of_the_case_with_that_load) {
  const Shell shell;
  const std::string response = "response examples/snubbed_mount.toml --from 6 --to 24 ";
  const nlohmann::json levels = shell.json(response + "--levels 0.5,2");
  check_contains(shell.get("results/response.csv"),
                 {"value,amplitude,rms,stable,", ",peak_force_snubber,phase\n", ",fold,"});
  BOOST_CHECK(std::filesystem::exists(shell.folder / "results/response.png"));
  BOOST_CHECK_EQUAL(levels.at("parameter"), "forcing.frequency_hz");
  BOOST_CHECK_EQUAL(levels.at("peak"), levels.at("curves").at(1).at("peak"));
  BOOST_CHECK_CLOSE_FRACTION(levels.at("curves").at(0).at("peak").at("amplitude").get<double>(),
                             shell.json(response + "--set forcing.base_acceleration=1")
                                 .at("peak")
                                 .at("amplitude")
                                 .get<double>(),
                             1e-9);
}

BOOST_AUTO_TEST_CASE(a_model_trained_on_several_frequencies_has_the_full_models_peak) {
  const Shell shell;
  const std::string response = "response examples/loose_tube.toml --from 70 --to 110 ";
  shell.succeed("kickbeam reduce examples/loose_tube.toml --frequencies 75,90,105 --out reduced");
  const nlohmann::json full = shell.json(response);
  const nlohmann::json reduced = shell.json(response + "--rom reduced/rom.json");
  // Closure to 1e-4 of the work stands for 1 % of the fields.
  for (const char *key : {"value", "amplitude"})
    BOOST_CHECK_CLOSE_FRACTION(reduced.at("peak").at(key).get<double>(),
                               full.at("peak").at(key).get<double>(), 1e-2);
  // The estimate for its peak force is a little over 0.1 %, which is all that it is warned of.
  BOOST_CHECK(full.at("warnings").empty());
  BOOST_REQUIRE_EQUAL(reduced.at("warnings").size(), 1U);
  check_contains(reduced.at("warnings").at(0), {"relative error"});
  // The errors of its peak are twice its distance from the full model's.
  const double distance = std::abs(reduced.at("peak").at("amplitude").get<double>() -
                                   full.at("peak").at("amplitude").get<double>());
  BOOST_CHECK_CLOSE_FRACTION(reduced.at("peak").at("amplitude_error").get<double>(), 2 * distance,
                             1e-3);
}

BOOST_AUTO_TEST_CASE(what_does_not_apply_is_refused) {
  const Shell shell;
  const std::string mount = " examples/snubbed_mount.toml ";
  shell.fails(2, "kickbeam simulate" + mount + "--elements 4", {"--elements", "matrices"});
  shell.fails(2, "kickbeam sweep" + mount + "--parameter kick --from 1 --to 2",
              {"kick", "snubber.gap"});
  shell.fails(2, "kickbeam sweep" + mount + "--parameter snubber.at --from 1 --to 2", {"snubber"});
  shell.fails(2, "kickbeam response --from 1 --to 2", {"no forcing"});
  shell.fails(2, "kickbeam response" + mount + "--from 6 --to 9 --levels 1,0", {"--levels"});
  shell.succeed("kickbeam reduce examples/loose_tube.toml");
  shell.fails(2, "kickbeam simulate" + mount + "--rom results/rom.json", {"trained on a beam"});
  shell.fails(2, "kickbeam simulate --rom results/rom.json", {"another beam"});
}

BOOST_AUTO_TEST_CASE(a_table_spring_works_in_every_command) {
  const Shell shell;
  const std::string mount = " examples/rubber_mount.toml ";
  for (const std::string &command :
       {"modes" + mount, "verify" + mount, "reduce" + mount,
        "simulate" + mount + "--rom results/rom.json --vtk",
        "sweep" + mount + "--parameter rubber.forces.1 --from -2000 --to -1000 --step 100",
        "orbits" + mount + "--from 8 --to 16 --max-period 1",
        "map" + mount + "--x rubber.deflections.1=-7e-3:-5e-3:3 --y unbalance.amplitude=50:150:3"})
    shell.succeed("kickbeam " + command);
  shell.fails(2, "kickbeam modes" + mount + "--set rubber.forces.2=0", {"line 7", "must not fall"});
}

BOOST_AUTO_TEST_SUITE_END()
