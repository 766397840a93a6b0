#include "program.h"

#include <boost/test/unit_test.hpp>

using namespace kickbeam::tests;

BOOST_FIXTURE_TEST_SUITE(plugins_tests, Shell)

BOOST_AUTO_TEST_CASE(the_large_libraries_are_loaded_only_when_needed) {
  const auto loads = [this](const std::string &arguments, const std::string &library) {
    succeed("LD_DEBUG=files kickbeam " + arguments);
    return get(".errors").find("file=" + library) != std::string::npos;
  };
  for (const std::string library : {"libdeal.ii", "libtrilinos", "libmpi"}) {
    BOOST_CHECK_MESSAGE(!loads("modes", library), library);
    BOOST_CHECK_MESSAGE(!loads("sweep --from 12.9 --to 13 --step 0.1", library), library);
    BOOST_CHECK_MESSAGE(loads("modes --model fem", library), library);
  }
  BOOST_CHECK(!loads("modes", "libmatio") && loads("modes --mat", "libmatio"));
}

BOOST_AUTO_TEST_CASE(a_missing_or_broken_plugin_is_named) {
  succeed("mkdir few; KICKBEAM_PLUGINS=few kickbeam simulate");
  fails(1, "KICKBEAM_PLUGINS=few kickbeam modes --model fem",
        {"the finite element model needs", "kickbeam_deal_ii-1.so", "not in few"});
  fails(1, "KICKBEAM_PLUGINS=few mpirun -n 1 kickbeam sweep --from 12 --to 13",
        {"kickbeam_mpi-1.so"});
  put("few/kickbeam_deal_ii-1.so", "cut short");
  fails(1, "KICKBEAM_PLUGINS=few kickbeam modes --model fem",
        {"few/kickbeam_deal_ii-1.so", "cannot be loaded"});
  // A check that cannot be made has failed.
  fails(1, "KICKBEAM_PLUGINS=few kickbeam verify --only frequencies", {"kickbeam_deal_ii-1.so"});
}

BOOST_AUTO_TEST_SUITE_END()
