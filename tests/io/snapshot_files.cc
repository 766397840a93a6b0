#include "refusal.h"
#include "scratch.h"

#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/snapshot_files.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(snapshot_files_tests)

namespace {

const std::string clean = "t,0,0.5,1\n0,0,0.25,1.5\n0.5,0,-0.125,2e-05\n1.25,0,3,-4.5\n";

io::LineReader lines(const std::string &text, const std::string &name) {
  return {std::make_unique<std::istringstream>(text), name, io::mebibyte};
}

rom::Snapshots read(const std::string &displacement, const std::string &velocity = clean) {
  return io::read_snapshots([&] { return io::parse_table(lines(displacement, "w.csv")); },
                            [&] { return io::parse_table(lines(velocity, "v.csv")); }, {})
      .snapshots;
}

} // namespace

BOOST_AUTO_TEST_CASE(files_as_people_save_them_give_the_same_numbers) {
  const rom::Snapshots expected = read(clean);
  BOOST_CHECK_EQUAL(expected.displacement(2, 1), 2e-5);
  BOOST_CHECK_EQUAL(expected.times[2], 1.25);
  const std::string continental = with_replaced(with_replaced(clean, ",", ";"), ".", ",");
  for (const std::string &text :
       {"\xEF\xBB\xBF" + clean, as_utf16(with_replaced(clean, ",", "\t")), continental,
        "Run 7, 12 May\n\n" + clean, "Run 7;;;\n" + continental,
        with_replaced(clean, "\n", "\r\n,,,\r\n\r\n"), with_replaced(clean, ",", " , "),
        with_replaced(clean, "t,", "\"Time (s)\",")}) {
    const rom::Snapshots found = read(text);
    BOOST_CHECK(found.positions == expected.positions && found.times == expected.times &&
                found.displacement == expected.displacement);
  }
}

BOOST_AUTO_TEST_CASE(a_fault_is_named_with_its_file_row_and_column) {
  const auto refused = [](const std::string &from, const std::string &to,
                          const std::string &place) {
    check_refused([&] { read(with_replaced(clean, from, to)); }, {place});
  };
  refused(",2e-05", "", "w.csv, row 3, column 4");
  refused("-0.125", "NaN", "w.csv, row 3, column 3");
  refused("-0.125", "", "w.csv, row 3, column 3");
  refused("1.25,", "0.25,", "w.csv, row 4, column 1");
  refused("t,0,0.5", "t,0,0.6", "v.csv, row 1, column 3");
  refused("1.25,0,3,-4.5\n", "", "v.csv, row 4, column 1");
  check_refused([] { read("t,0,0.5,1\n0,0,0,0\n0.5,0,0,0\n1.25,0,0,0\n"); },
                {"w.csv, row 4", "zero"});
  check_refused([] { read(""); }, {"w.csv", "empty"});
}

BOOST_AUTO_TEST_CASE(written_files_read_back_to_the_last_digit) {
  rom::Snapshots snapshots = read(clean);
  snapshots.displacement /= 3;
  snapshots.force = snapshots.times / 7;
  const Scratch scratch;
  io::OutputFolder folder(scratch.folder);
  io::write_snapshots(folder, snapshots);
  folder.commit();
  const auto file = [&](const char *name) {
    return [&scratch, name] { return io::read_array(scratch.folder / name); };
  };
  const rom::Snapshots found =
      io::read_snapshots(file("displacement.csv"), file("velocity.csv"), file("force.csv"))
          .snapshots;
  BOOST_CHECK(found.displacement == snapshots.displacement && found.force == snapshots.force);
}

BOOST_AUTO_TEST_SUITE_END()
