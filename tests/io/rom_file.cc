#include "refusal.h"
#include "scratch.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/io/rom_file.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(rom_file_tests)

namespace {

constexpr const char *saved_rom = "tests/formats/rom-1.json";

Eigen::MatrixXd read_matrix_market(const std::string &text) {
  std::istringstream stream(text);
  std::string line;
  std::getline(stream, line);
  BOOST_CHECK_EQUAL(line, "%%MatrixMarket matrix array real general");
  std::getline(stream, line);
  Eigen::Index rows = 0;
  Eigen::Index columns = 0;
  stream >> rows >> columns;
  Eigen::MatrixXd matrix(rows, columns);
  for (double &entry : matrix.reshaped())
    stream >> entry;
  BOOST_CHECK(stream.good());
  return matrix;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_file_of_format_1_gives_the_papers_cycle_and_is_written_again_unchanged) {
  const rom::ReducedModel reduced = io::read_rom(saved_rom);
  BOOST_CHECK_EQUAL(reduced.shapes.size(), 8);
  BOOST_CHECK_SMALL(dynamics::settle(rom::discretize(reduced, {}, {})).cycle_time - 3.330717966,
                    1e-4);
  std::ostringstream written;
  io::write_rom(written, reduced);
  BOOST_CHECK(written.str() == content_of(saved_rom));
}

BOOST_AUTO_TEST_CASE(a_damaged_or_newer_file_is_refused) {
  const std::string text = content_of(saved_rom);
  const auto refused = [](const std::string &damaged, const std::string &cause) {
    check_refused([&] { io::parse_rom(damaged, "rom.json"); }, {"rom.json", cause});
  };
  refused(text.substr(0, text.size() / 2), "damaged");
  refused(with_replaced(text, "\"format_version\": 1", "\"format_version\": 2"), "newer");
  refused(with_replaced(text, "\"dimension\": 8", "\"dimension\": 7"), "damaged");
  refused(with_replaced(text, "\"tip\"", "\"top\""), "tip");
  refused(with_replaced(text, "e-05", "e-04"), "damaged");
  refused("{}", "not a rom.json");
  refused(std::string(100'000, '['), "nested");
}

BOOST_AUTO_TEST_CASE(the_exported_matrices_are_those_of_the_cantilever) {
  const Scratch scratch;
  io::OutputFolder folder(scratch.folder);
  io::export_reduced_model(folder, io::read_rom(saved_rom));
  folder.commit();
  const auto matrix = [&](const char *name) { return read_matrix_market(scratch.get(name)); };
  const Eigen::MatrixXd tip = matrix("tip.mtx");
  const Eigen::MatrixXd stiffness = matrix("stiffness.mtx");
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(8, 8);
  // A unit force deflects the tip by L³/(3 EI).
  BOOST_CHECK_CLOSE_FRACTION((tip.transpose() * dense::solve(stiffness, tip))(0), 1.0 / 3, 1e-5);
  BOOST_CHECK(matrix("mass.mtx").isApprox(identity + tip * tip.transpose()));
  BOOST_CHECK(matrix("damping.mtx").isApprox(4.5 * identity + 3e-4 * stiffness));
  BOOST_CHECK(matrix("stiffness_sprung.mtx").isApprox(stiffness + 1000 * tip * tip.transpose()));
}

BOOST_AUTO_TEST_SUITE_END()
