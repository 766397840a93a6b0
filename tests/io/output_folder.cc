#include "refusal.h"
#include "scratch.h"

#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/output_folder.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_FIXTURE_TEST_SUITE(output_folder_tests, Scratch)

BOOST_AUTO_TEST_CASE(a_failure_before_the_commit_leaves_earlier_results_whole) {
  put("a.csv", "old");
  {
    io::OutputFolder output(folder);
    output.write("a.csv", "new");
    BOOST_CHECK_THROW(
        output.write("b.csv", [](std::ostream &) { throw ComputationError("failed"); }),
        ComputationError);
  }
  BOOST_CHECK_EQUAL(get("a.csv"), "old");
  BOOST_CHECK_EQUAL(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
}

BOOST_AUTO_TEST_CASE(a_shorter_series_removes_its_stale_files_and_no_others) {
  const auto write_series = [&](int count) {
    io::OutputFolder output(folder);
    output.replace_series("beam");
    for (int i = 0; i < count; ++i)
      output.write("beam/" + std::to_string(i), "frame");
    output.commit();
  };
  write_series(3);
  put("beam/7", "the user's");
  write_series(1);
  BOOST_CHECK(has("beam/0") && !has("beam/1") && !has("beam/2"));
  BOOST_CHECK_EQUAL(get("beam/7"), "the user's");
}

BOOST_AUTO_TEST_CASE(a_file_in_the_place_of_the_folder_is_refused) {
  check_refused([&] { io::OutputFolder(put("file", "") / "results"); }, {"--out"});
}

BOOST_AUTO_TEST_CASE(text_stays_text_in_csv) {
  std::ostringstream stream;
  io::CsvWriter(stream, {"name"}).row("=1+1", "a,\"b\"", 0.1);
  BOOST_CHECK_EQUAL(stream.str(), "name\n'=1+1,\"a,\"\"b\"\"\",0.1\n");
}

BOOST_AUTO_TEST_SUITE_END()
