// The binary files in data/ hold the matrix below. NumPy, SciPy and h5py wrote all but the OP4.

#include "refusal.h"
#include "scratch.h"

#include <kickbeam/io/geometry.h>
#include <kickbeam/io/matrix_entries.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_FIXTURE_TEST_SUITE(readers_tests, Scratch)

namespace {

const std::filesystem::path data = "tests/imported/data";
const Eigen::Matrix3d expected{{4, -1, 0}, {-1, 3, -2}, {0, -2, 5}};
const std::string market = "%%MatrixMarket matrix coordinate real ";
const std::string lower = "1 1 4\n2 1 -1\n2 2 3\n3 2 -2\n3 3 5\n";
const std::string calculix = "1 1  4.0000000000000e+00\n1 2 -1.0000000000000e+00\n"
                             "2 2  3.0000000000000e+00\n2 3 -2.0000000000000e+00\n"
                             "3 3  5.0000000000000e+00\n";
const std::string boeing =
    "A title\n 4 1 1 2 0\nRSA   3 3 5 0\n(4I1)  (5I1)  (1P,3D9.2)\n1356\n12233\n"
    " 4.00D+00-1.00D+00 3.00D+00\n-2.00D+00 5.00+000\n";

Eigen::MatrixXd matrix_in(const std::filesystem::path &file, const std::string &variable = "",
                          std::size_t expected_warnings = 0) {
  std::vector<std::string> warnings;
  Eigen::MatrixXd matrix = io::symmetric_matrix(io::read_matrix(file, variable), warnings);
  BOOST_CHECK_EQUAL(warnings.size(), expected_warnings);
  return matrix;
}

} // namespace

BOOST_AUTO_TEST_CASE(every_text_format_gives_the_matrix_in_any_encoding_and_under_any_name) {
  const std::vector<std::string> texts{
      market + "symmetric\n% a comment\n\n3 3 5\n" + lower,
      market + "symmetric\n3 3 7\n1 2 -1\n2 3 -2\n" + lower,
      market + "general\n3 3 7\n1 2 -.1d1\n2 3 -2.\n" + lower,
      std::string("%%matrixmarket MATRIX array integer general\n3 3\n4\n-1\n0\n-1 3 -2\n0\n-2\n5"),
      std::string("%%MatrixMarket matrix array real symmetric\n3 3\n4\n-1\n0\n3\n-2\n5\n"),
      calculix,
      "row,column,value\n" + with_replaced(lower, " ", ","),
      std::string("1.0e0 1.0e0 4\n2 1 -1\n2 2 3\n2 3 -2\n3 3 5\n"),
      std::string("** Abaqus\n-1,1, -1,1, 4.\n7,2, -1,1, -1.\n7,2, 7,2, 3.\n7,2, 7,6, -2.\n"
                  "7,6, 7,6, 5.\n"),
      boeing,
      content_of(data / "scipy.rua")};
  for (const std::string &text : texts)
    for (const std::string &bytes :
         {text, with_replaced(text, "\n", "\r\n"), with_replaced(text, "\n", "\r"), as_utf16(text),
          "\xEF\xBB\xBF" + text})
      BOOST_CHECK_MESSAGE(matrix_in(put("k.npy", bytes)) == expected, text);
}

BOOST_AUTO_TEST_CASE(every_binary_format_gives_the_matrix) {
  for (const char *file :
       {"rows.npy", "columns-big-endian.npy", "integers.npy", "csr.npz", "strings.op4"})
    BOOST_CHECK_MESSAGE(matrix_in(data / file) == expected, file);
  for (const char *file : {"v4.mat", "v5.mat", "v7.mat", "v73.mat"})
    for (const char *variable : {"K", "dense"})
      BOOST_CHECK_MESSAGE(matrix_in(put("k.txt", content_of(data / file)), variable) == expected,
                          file << ':' << variable);
  BOOST_CHECK(matrix_in(data / "v7.mat", "model.K") == expected);
}

BOOST_AUTO_TEST_CASE(what_is_assumed_is_warned_of) {
  BOOST_CHECK(matrix_in(put("k", market + "general\n3 3 5\n" + lower), "", 1) == expected);
  BOOST_CHECK(matrix_in(put("k", "1 1 -6\n1 1 6\n" + lower), "", 1) == expected);
}

BOOST_AUTO_TEST_CASE(a_faulty_text_is_refused_with_its_line_and_the_cause) {
  const std::string symmetric = market + "symmetric\n";
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults{
      {symmetric + "3 3 1\n0 0 4\n", {"line 3", "counted from 1"}},
      {symmetric + "3 3 1\n4 1 4\n", {"line 3", "out of range", "3 rows"}},
      {symmetric + "3 3 6\n" + lower, {"line 7", "truncated", "5 of its 6"}},
      {symmetric + "3 3 4\n" + lower, {"line 7", "more entries"}},
      {symmetric + "3 3 9000000000000\n" + lower, {"truncated"}},
      {symmetric + "3 4 5\n", {"line 2", "square"}},
      {symmetric + "2000000000 2000000000 1\n1 1 1\n", {"line 2", "too large"}},
      {"%%MatrixMarket matrix array real general\n9000000 9000000\n1\n", {"truncated"}},
      {"%%MatrixMarket matrix coordinate complex general\n", {"line 1", "real"}},
      {market + "general\n3 3 7\n1 2 -1\n2 3 -2.1\n" + lower, {"line 4", "not symmetric", "-2.1"}},
      {market + "general\n3 3 6\n1 2 -1\n" + lower, {"line 7", "not symmetric"}},
      {"1 1 4\n2 2 -3\n", {"line 2", "indefinite"}},
      {"1 1 4\n2 1 9\n2 2 3\n", {"line 2", "indefinite"}},
      {"1 1 4\n2 2 nan\n", {"line 2", "finite"}},
      {"1 1 4\n2 2 x\n", {"line 2", "'x' is not a number"}},
      {"3 3 5\n" + lower, {"line 1", "Matrix Market"}},
      {calculix.substr(0, calculix.size() - 9), {"line 5", "truncated"}},
      {calculix.substr(0, calculix.size() - 25), {"line 4", "truncated"}},
      {calculix.substr(0, calculix.size() - 22), {"line 5", "truncated"}},
      {boeing.substr(0, boeing.size() - 19), {"line 7", "truncated", "3 of 5"}},
      {with_replaced(boeing, "12233", "12203"), {"line 6", "counted from 1"}},
      {with_replaced(boeing, "RSA", "CSA"), {"line 3", "real"}},
      {"*NODE\n", {"line 1", "input deck"}},
      {"", {"empty"}},
      {"PK\x03\x04", {"zip"}}};
  for (const auto &fault : faults) {
    check_refused([&] { matrix_in(put("k.mtx", fault.first)); }, fault.second);
    check_refused([&] { matrix_in(folder / "k.mtx"); }, {"k.mtx"});
  }
}

BOOST_AUTO_TEST_CASE(a_faulty_binary_file_is_refused) {
  check_refused([] { matrix_in(data / "v7.mat", "Q"); },
                {"no variable 'Q'", "'M' (3 × 3)", "'title'"});
  check_refused([] { matrix_in(data / "v73.mat"); }, {"name a variable", "'dense'"});
  check_refused([] { matrix_in(data / "v5.mat", "title"); }, {"v5.mat:title", "real numbers"});
  check_refused([] { matrix_in(data / "rows.npy", "K"); }, {"no MATLAB file"});
  check_refused([] { matrix_in(data / "object.npy"); }, {"mmwrite"});
  for (const std::string name :
       {"rows.npy", "csr.npz", "strings.op4", "v4.mat", "v5.mat", "v7.mat", "v73.mat"}) {
    const std::string bytes = content_of(data / name);
    check_refused(
        [&] {
          matrix_in(put(name, bytes.substr(0, bytes.size() - 20)), name[0] == 'v' ? "dense" : "");
        },
        {name, "truncated"});
  }
  const std::string huge =
      with_replaced(content_of(data / "rows.npy"), "(3, 3), }          ", "(900000, 900000), }");
  check_refused([&] { matrix_in(put("k.npy", huge)); }, {"900000 × 900000 needs"});
}

BOOST_AUTO_TEST_CASE(rows_are_named_as_calculix_or_ansys_does) {
  const std::vector<hybrid::DofName> names{{7, 3}, {12, 5}};
  for (const char *text :
       {"7.3\n12.5\n", "7, 3\n12, 5", "Matrix Eqn  Node  DOF\n1 7 UZ\n2 12 ROTY\n"})
    BOOST_CHECK(io::parse_dof_names({put("rows", text), 100}) == names);
  check_refused(
      [&] {
        io::parse_dof_names({put("rows", "7.3\n8\n"), 100});
      },
      {"line 2", "NODE.DIR"});
}

BOOST_AUTO_TEST_CASE(a_deck_gives_its_cells_in_the_order_of_vtk) {
  put("mesh/nodes.inp", "1, 0, 0\n2, 1\n3, 2, , 1d0\n4, 0, 1, 0\n9, 5, 5, 5\n");
  const auto file = put("deck.inp", "*Node, nset=all\n*INCLUDE, INPUT=mesh/nodes.inp\n"
                                    "*Element, type=B32R\n1, 1, 2, 3, 9\n** a comment\n"
                                    "*ELEMENT,TYPE=S4R\n2, 1, 2,\n3, 4\n"
                                    "*ELEMENT,TYPE=MASS\n3, 1\n*NODE PRINT\nU\n");
  const io::Geometry mesh = io::read_geometry(
      file, {{{3, 3}, {3, 3}, {2, 1}, {4, 5}}, std::vector<bool>(4), Eigen::Vector4d::Ones()});
  BOOST_CHECK(mesh.connectivity == std::vector({0, 2, 1, 0, 1, 2, 3}));
  BOOST_CHECK(mesh.cell_types == std::vector<std::uint8_t>({21, 9}));
  BOOST_CHECK(mesh.places.at(2) == (std::array{2.0, 0.0, 1.0}));
  check_contains(mesh.warnings.at(0), {"'MASS'", "not drawn"});
  // Two rows with one name are the faces of a shell.
  Eigen::VectorXd moved = Eigen::VectorXd::Zero(12);
  moved[3] = 5;
  moved[8] = 2;
  BOOST_CHECK(mesh.displacements * Eigen::Vector4d(1, 3, 5, 7) == moved);
}

BOOST_AUTO_TEST_CASE(instances_are_moved_then_turned_and_numbered_on) {
  const auto file =
      put("deck.inp", "*Part, name=Rod\n*Node\n1, 0.\n2, 1.\n*Element, type=T3D2\n1, 1, 2\n"
                      "*End Part\n*Assembly\n*Instance, name=A, part=Rod\n*End Instance\n"
                      "*Instance, name=B, part=rod\n2., 0., 0.\n1., 0., 0., 1., 0., 5., 90.\n"
                      "*End Instance\n*Node\n1, 9., 9., 9.\n*End Assembly\n");
  const io::Geometry mesh =
      io::read_geometry(file, {{{4, 1}}, std::vector<bool>(1), Eigen::VectorXd::Ones(1)});
  BOOST_REQUIRE(mesh.connectivity == std::vector({0, 1, 2, 3}));
  BOOST_CHECK_SMALL((Eigen::Vector3d(mesh.places[3].data()) - Eigen::Vector3d(1, 2, 0)).norm(),
                    1e-14);
  // The row moves the same node along the assembly's x.
  BOOST_CHECK_EQUAL(mesh.displacements.coeff(9, 0), 1.0);
}

BOOST_AUTO_TEST_CASE(a_faulty_deck_is_refused) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults{
      {"*NODE\n1,0\n*ELEMENT,TYPE=T3D2\n1,1,2\n", {"line 4", "node 2"}},
      {"*NODE\n1,0\n*ELEMENT,TYPE=C3D8\n1,1,1\n", {"line 4", "2 of its 8"}},
      {"*NODE\n1,0\n1,2\n", {"line 3", "twice"}},
      {"*NODE\n1,x\n", {"line 2", "'x'"}},
      {"*INCLUDE,INPUT=deck.inp\n", {"include each other"}},
      {"*INCLUDE,INPUT=absent.inp\n", {"line 1", "absent.inp"}},
      {"*NODE\n1,0\n", {"no *ELEMENT"}}};
  for (const auto &fault : faults)
    check_refused(
        [&] {
          io::parse_deck({put("deck.inp", fault.first), 100}, folder);
        },
        fault.second);
}

BOOST_AUTO_TEST_SUITE_END()
