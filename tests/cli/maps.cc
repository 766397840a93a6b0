#include "program.h"

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_FIXTURE_TEST_SUITE(maps_tests, Shell)

namespace {

const std::string small_map = "kickbeam map --x kick=12.3:12.95:14 --y viscous_damping=4.5:4.52:3";

} // namespace

BOOST_AUTO_TEST_CASE(any_number_of_threads_or_ranks_gives_the_same_map) {
  succeed(small_map + " --threads 1 --out alone");
  check_contains(get("alone/map.csv"),
                 {"12.3,4.5,rest,", "12.6,4.5,chaotic,", "12.95,4.5,periodic,1,"});
  BOOST_CHECK(has("alone/map.vti") && has("alone/map.png"));
  for (const std::string &command : {small_map + " --threads 3", "mpirun -n 1 " + small_map,
                                     "mpirun -n 2 " + small_map, "mpirun -n 3 " + small_map}) {
    succeed("rm -rf results; " + command);
    BOOST_CHECK_MESSAGE(get("results/map.csv") == get("alone/map.csv"), command);
  }
}

BOOST_AUTO_TEST_CASE(any_number_of_threads_or_ranks_gives_the_same_sweep) {
  for (const std::string sweep :
       {"kickbeam sweep --from 12.4 --to 12.7 --step 2e-3",
        "kickbeam sweep examples/blade_damper.toml --elements 3 --parameter "
        "forcing.frequency_hz --from 60 --to 120 --step 0.5"}) {
    succeed(sweep + " --threads 1 --out alone");
    for (const std::string &command :
         {sweep + " --threads 3", "mpirun -n 2 " + sweep, "mpirun -n 3 " + sweep}) {
      succeed("rm -rf results; " + command);
      BOOST_CHECK_MESSAGE(get("results/sweep.csv") == get("alone/sweep.csv"), command);
      BOOST_CHECK(get(".errors").find("leaves the work") == std::string::npos);
    }
  }
}

BOOST_AUTO_TEST_CASE(any_number_of_threads_or_ranks_gives_the_same_random_statistics) {
  // It takes several rounds to choose the number of these samples.
  const std::string random = "kickbeam random examples/board_random.toml --modes 3 --duration 1 "
                             "--set damping.ratio=0.3 --json";
  const auto results = [this] {
    return get(".output") + get("results/density.csv") + get("results/rainflow.csv") +
           get("results/distribution.csv") + get("results/random.checkpoint");
  };
  succeed(random + " --threads 1");
  const std::string alone = results();
  BOOST_CHECK_GT(nlohmann::json::parse(get(".output")).at("samples"), 16);
  for (const std::string &command : {random + " --threads 3", "mpirun -n 3 " + random}) {
    succeed("rm -rf results; " + command);
    BOOST_CHECK_MESSAGE(results() == alone, command);
  }
}

BOOST_AUTO_TEST_CASE(a_killed_random_run_resumes_to_the_uninterrupted_one) {
  const std::string random =
      "random examples/board_random.toml --modes 3 --duration 1 --samples 24";
  const nlohmann::json whole = json(random + " --out whole");
  succeed("mkdir results; touch results/random.checkpoint; kickbeam " + random +
          " --threads 1 &\n"
          "while kill -0 $! && (($(wc -l <results/random.checkpoint) < 16)); do sleep 0.01; done; "
          "kill -KILL $!; ! wait $!");
  fails(2, "kickbeam " + random + " --set navmat.seed=2 --resume", {"other settings"});
  const nlohmann::json resumed = json(random + " --resume");
  BOOST_CHECK(resumed.at("resumed_samples") > 0 && resumed.at("resumed_samples") < 24);
  BOOST_CHECK(resumed.at("probes") == whole.at("probes"));
  BOOST_CHECK(get("results/density.csv") == get("whole/density.csv"));

  succeed("sed -i '30s/^[0-9]*/7/' results/random.checkpoint");
  fails(2, "kickbeam " + random + " --resume", {"line 30", "damaged"});
  succeed("sed -i 30d results/random.checkpoint");
  BOOST_CHECK(json(random + " --resume").at("probes") == whole.at("probes"));
  BOOST_CHECK(get("results/random.checkpoint") == get("whole/random.checkpoint"));
}

BOOST_AUTO_TEST_CASE(a_script_may_give_each_rank_a_sweep_of_its_own) {
  succeed("mpirun -n 2 bash -c 'kickbeam sweep --from 13.$OMPI_COMM_WORLD_RANK --to 13.2 --step "
          "0.1 --out own$OMPI_COMM_WORLD_RANK'");
  check_contains(get("own0/sweep.csv"), {"up,13,"});
  BOOST_CHECK(has("own1/sweep.csv") && get("own1/sweep.csv").find("up,13,") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_killed_map_resumes_to_the_uninterrupted_one) {
  const std::string map =
      "map --set kick=12.605 --x start.position=0.1:0.4:40 --y start.velocity=-1:1:40";
  succeed("kickbeam " + map + " --out whole");
  succeed("mkdir results; touch results/map.checkpoint; kickbeam " + map +
          " --threads 1 &\n"
          "while kill -0 $! && (($(wc -l <results/map.checkpoint) < 60)); do sleep 0.01; done; "
          "kill -KILL $!; ! wait $!");
  fails(2, "kickbeam " + map + " --modes 20 --resume", {"other settings"});
  const int resumed = json(map + " --resume").at("resumed_cells");
  BOOST_CHECK(resumed > 0 && resumed < 1600);
  BOOST_CHECK(get("results/map.csv") == get("whole/map.csv"));
}

BOOST_AUTO_TEST_CASE(a_checkpoint_of_format_1_is_completed) {
  put("results/map.checkpoint", content_of("tests/formats/map-1.checkpoint"));
  const nlohmann::json map =
      json("map --x kick=12.3:12.95:3 --y viscous_damping=4.4:4.5:2 --resume");
  BOOST_CHECK(map.at("cells") == 6 && map.at("resumed_cells") == 4);
  check_contains(get("results/map.csv"), {"12.3,4.5,rest,", "12.95,4.5,periodic,1,"});
}

BOOST_AUTO_TEST_CASE(under_a_launcher_other_commands_run_once) {
  const Outcome outcome = run("mpirun -n 3 kickbeam simulate --json --out shared");
  BOOST_CHECK_EQUAL(outcome.status, 0);
  BOOST_CHECK(nlohmann::json::parse(outcome.output).at("period") == 1);
  check_contains(outcome.errors, {"rank 2 leaves the work to rank 0"});

  succeed("mpirun -n 2 bash -c 'kickbeam modes --out own$OMPI_COMM_WORLD_RANK'");
  BOOST_CHECK(has("own0/modes.csv") && has("own1/modes.csv"));
}

BOOST_AUTO_TEST_CASE(under_another_mpis_launcher_the_first_rank_alone_makes_the_map) {
  fails(0, "PMI_SIZE=2 PMI_RANK=1 " + small_map, {"another MPI"});
  BOOST_CHECK(!has("results"));
  succeed("PMI_SIZE=2 PMI_RANK=0 " + small_map);
  BOOST_CHECK(has("results/map.csv"));
}

BOOST_AUTO_TEST_CASE(with_standard_error_closed_no_message_lands_in_the_checkpoint) {
  // Resuming from nothing gives a warning, and the limit ends the run before the last rewrite.
  run("trap '' XFSZ; ulimit -f 1; " + small_map + " --resume 2>&-");
  BOOST_CHECK(get("results/map.checkpoint").find("warning") == std::string::npos);
  BOOST_CHECK_GT(json(small_map.substr(small_map.find("map")) + " --resume").at("cells"), 0);
}

BOOST_AUTO_TEST_SUITE_END()
