#include "program.h"

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_FIXTURE_TEST_SUITE(failures_tests, Shell)

BOOST_AUTO_TEST_CASE(bad_input_exits_with_2_names_the_cause_and_writes_nothing) {
  for (const auto &[arguments, cause] : std::vector<std::pair<std::string, std::string>>{
           {"simulat", "'simulate'"},
           {"simulate --mode 3", "Did you mean"},
           {"simulate --kick 3", "--set kick"},
           {"simulate --set kick=-1", "kick"},
           {"simulate missing.toml", "missing.toml"},
           {"simulate --modes 100000", "1000"},
           {"simulate --elements 1e9", "100000"},
           {"simulate --duration 1e300", "limit"},
           {"simulate examples/stepped_beam.toml --model modal", "--model fem"},
           {"modes --mesh meshes/uniform.geo", "uniform.geo"},
           {"sweep --from 12 --to 13 --step 0", "step"},
           {"sweep --from 12 --to 12", "empty"},
           {"sweep --from 12 --to 13 --step 1e-9", "limit"},
           {"map --x kick=1:2:100000 --y tip_mass=1:2:100000", "limit"},
           {"verify --only nothing", "no check matches"},
           {"modes --out examples/steel_strip.toml", "--out"}})
    fails(2, "kickbeam " + arguments, {cause});
  BOOST_CHECK(!has("results"));
}

BOOST_AUTO_TEST_CASE(an_error_is_json_too_if_that_is_asked_for) {
  check_contains(nlohmann::json::parse(run("kickbeam modes --count 0 --json").output).at("error"),
                 {"--count"});
}

BOOST_AUTO_TEST_CASE(a_write_that_fails_leaves_earlier_results_whole) {
  succeed("kickbeam simulate");
  const std::string before = get("results/tip.csv");
  fails(1, "ulimit -f 20; kickbeam simulate --set kick=13", {"cannot write", "tip.csv"});
  BOOST_CHECK(get("results/tip.csv") == before);
}

BOOST_AUTO_TEST_CASE(an_interruption_leaves_earlier_results_whole) {
  put("results/sweep.csv", "earlier");
  // Its first line shows that it has begun to work.
  fails(130,
        "set -m; mkfifo lines; kickbeam sweep --from 12.4 --to 12.95 --step 1e-6 >lines & "
        "read -r <lines; kill -INT $!; wait $!",
        {"interrupted"});
  BOOST_CHECK_EQUAL(get("results/sweep.csv"), "earlier");
  BOOST_CHECK_EQUAL(std::distance(std::filesystem::directory_iterator(folder / "results"), {}), 1);
}

BOOST_AUTO_TEST_CASE(a_background_job_goes_on_ignoring_interrupts) {
  succeed("mkfifo lines; kickbeam sweep --from 12.9 --to 12.95 >lines & read -r <lines; "
          "kill -INT $!; wait $!");
  BOOST_CHECK(has("results/sweep.csv"));
}

BOOST_AUTO_TEST_CASE(names_stay_text_in_the_report) {
  put("<b> & `touch ran` \"é\".toml", "");
  succeed(
      R"(kickbeam verify ./*.toml --only transition.jump_order --out 'a "`touch ran`" b'; mv a*b out)");
  for (const char *file : {"out/report.html", "out/junit.xml"}) {
    check_contains(get(file), {"&lt;b&gt; &amp; `touch ran` &quot;é&quot;.toml"});
    BOOST_CHECK(get(file).find("<b> &") == std::string::npos);
  }
  BOOST_CHECK(has("out/figures/transfer_jumps.svg") && !has("ran"));
}

BOOST_AUTO_TEST_CASE(without_gnuplot_all_else_is_written) {
  const Outcome outcome = run("program=$(command -v kickbeam); PATH=/nowhere \"$program\" reduce");
  BOOST_CHECK_EQUAL(outcome.status, 0);
  check_contains(outcome.errors, {"gnuplot is not installed"});
  BOOST_CHECK(has("results/rom.json") && !has("results/closure.png"));
}

BOOST_AUTO_TEST_SUITE_END()
