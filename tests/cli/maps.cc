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

BOOST_AUTO_TEST_SUITE_END()
