#include "refusal.h"
#include "scratch.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/io/rom_file.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/sparse/discretize.h>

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

BOOST_AUTO_TEST_CASE(files_of_format_2_give_the_full_models_cycle_and_are_written_again_unchanged) {
  const auto check = [](const std::string &file, const hybrid::Model &full,
                        const std::optional<hybrid::Beam> &beam) {
    const rom::ReducedModel reduced = io::read_rom(file);
    // The beam's keeps the work to 1e-4, which stands for 1 % in the fields.
    BOOST_CHECK_CLOSE_FRACTION(
        dynamics::settle(rom::discretize_case(reduced, full.description(), beam))
            .section_positions.at(0),
        dynamics::settle(full).section_positions.at(0), beam ? 1e-2 : 1e-9);
    std::ostringstream written;
    io::write_rom(written, reduced);
    BOOST_CHECK(written.str() == content_of(file));
  };
  const hybrid::Model beam = modal::discretize_case(io::read_case("tests/formats/case-2.toml"));
  check("tests/formats/rom-2.json", beam, beam.beam());
  check("tests/formats/rom-2-matrices.json",
        sparse::discretize(io::read_case("examples/snubbed_mount.toml")), std::nullopt);
  check_refused([&] { rom::discretize(io::read_rom("tests/formats/rom-2.json"), {}, beam.beam()); },
                {"ends"});
}

BOOST_AUTO_TEST_CASE(a_damaged_or_newer_file_is_refused) {
  const std::string text = content_of(saved_rom);
  const auto refused = [](const std::string &damaged, const std::string &cause) {
    check_refused([&] { io::parse_rom(damaged, "rom.json"); }, {"rom.json", cause});
  };
  refused(text.substr(0, text.size() / 2), "damaged");
  refused(with_replaced(text, "\"format_version\": 1", "\"format_version\": 3"), "newer");
  refused(with_replaced(text, "\"dimension\": 8", "\"dimension\": 7"), "damaged");
  refused(with_replaced(text, "\"tip\"", "\"top\""), "tip");
  refused(with_replaced(text, "e-05", "e-04"), "damaged");
  refused("{}", "not a rom.json");
  refused(std::string(100'000, '['), "nested");
}

BOOST_AUTO_TEST_CASE(the_exported_matrices_are_those_of_the_cantilever) {
  const Scratch scratch;
  io::OutputFolder folder(scratch.folder);
  const rom::ReducedModel reduced = io::read_rom(saved_rom);
  io::export_reduced_model(folder, reduced, rom::discretize(reduced, {}, {}));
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
