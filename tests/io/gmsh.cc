#include "refusal.h"
#include "scratch.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/io/text_file.h>

#include <boost/test/unit_test.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <string>
#include <vector>

using namespace kickbeam;

BOOST_AUTO_TEST_SUITE(gmsh_tests)

namespace {

using Rows = std::vector<std::string>;

const Rows slanted_fixtures{"slanted-22.msh", "slanted-22-binary.msh", "slanted-22-parametric.msh",
                            "slanted-41.msh", "slanted-41-binary.msh"};

std::string fixture(const std::string &name) {
  return io::read_bytes("tests/io/data/meshes/" + name, io::mebibyte);
}

/// A mesh of format 2.2. Without names, the first node is on line 6.
std::string legacy(const Rows &nodes, const Rows &elements, const Rows &names = {}) {
  std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
  const auto section = [&](const char *name, const Rows &rows) {
    if (!rows.empty())
      text += fmt::format("${0}\n{1}\n{2}\n$End{0}\n", name, rows.size(), fmt::join(rows, "\n"));
  };
  section("PhysicalNames", names);
  section("Nodes", nodes);
  section("Elements", elements);
  return text;
}

const Rows three_nodes{"1 0 0 0", "2 0.25 0 0", "3 1 0 0"};
const Rows two_lines{"1 1 0 1 2", "2 1 0 2 3"};

void check_nodes(const std::string &bytes, const std::vector<double> &expected) {
  const std::vector<double> nodes = io::parse_mesh(bytes, "beam.msh").nodes;
  BOOST_TEST_REQUIRE(nodes.size() == expected.size());
  BOOST_TEST(nodes.front() == 0.0);
  // Gmsh places nodes to about 1e-12.
  for (std::size_t i = 0; i < nodes.size(); ++i)
    BOOST_CHECK_SMALL(nodes[i] - expected[i], 1e-11 * expected.back());
}

void check_refusal(const std::string &bytes, const Rows &fragments) {
  Rows parts = fragments;
  parts.emplace_back("beam.msh");
  tests::check_refused([&] { io::parse_mesh(bytes, "beam.msh"); }, parts);
}

void check_warning(const std::string &bytes, const Rows &fragments) {
  const Rows warnings = io::parse_mesh(bytes, "beam.msh").warnings;
  BOOST_TEST_REQUIRE(warnings.size() == 1U);
  tests::check_contains(warnings[0], fragments);
}

/// Two lines, and @p points that may be in group 4, which has the @p name.
std::string with_points(const std::string &name, Rows points) {
  points.insert(points.end(), two_lines.begin(), two_lines.end());
  return legacy(three_nodes, points, {"0 4 \"" + name + "\""});
}

template <typename... Numbers>
std::string byte_swapped(Numbers... numbers) {
  std::string bytes;
  const auto append = [&](auto number) {
    const auto raw = std::bit_cast<std::array<char, sizeof(number)>>(number);
    bytes.append(raw.rbegin(), raw.rend());
  };
  (append(numbers), ...);
  return bytes;
}

} // namespace

BOOST_AUTO_TEST_CASE(every_format_gives_the_same_beam_and_groups) {
  const std::vector<fem::PhysicalGroup> expected{
      {1, "thick root", {0, 1, 2}}, {2, "whole", {0, 1, 2, 3, 4}}, {7, "", {3, 4}}};
  for (const std::string &name : slanted_fixtures)
    BOOST_TEST_CONTEXT(name) {
      check_nodes(fixture(name), {0.0, 0.25, 0.5, 0.75, 1.875, 3.0});
      const fem::Mesh mesh = io::parse_mesh(fixture(name), name);
      BOOST_TEST(mesh.source == name);
      BOOST_TEST_REQUIRE(mesh.groups.size() == expected.size());
      for (std::size_t i = 0; i < expected.size(); ++i) {
        BOOST_TEST(mesh.groups[i].number == expected[i].number);
        BOOST_TEST(mesh.groups[i].name == expected[i].name);
        BOOST_TEST(mesh.groups[i].elements == expected[i].elements);
      }
    }
}

BOOST_AUTO_TEST_CASE(the_projects_meshes_are_as_their_scripts_say) {
  for (const std::string name : {"uniform", "graded", "stepped"}) {
    const fem::Mesh mesh = io::read_mesh("meshes/" + name + ".msh");
    BOOST_TEST_REQUIRE(mesh.nodes.size() == 33U);
    BOOST_TEST(mesh.nodes.back() == 1.0);
    const double growth = (mesh.nodes[2] - mesh.nodes[1]) / mesh.nodes[1];
    BOOST_CHECK_SMALL(growth - (name == "graded" ? 1.03 : 1.0), 1e-4);
  }
  const fem::Mesh stepped = io::read_mesh("meshes/stepped.msh");
  BOOST_TEST(stepped.groups.at(0).name == "root");
  BOOST_TEST(stepped.nodes.at(stepped.groups.at(0).elements.back() + 1) == 0.5);
}

BOOST_AUTO_TEST_CASE(the_other_byte_order_is_read) {
  check_nodes("$MeshFormat\n2.2 1 8\n" + byte_swapped(1) + "\n$EndMeshFormat\n$Nodes\n2\n" +
                  byte_swapped(1, 0.0, 0.0, 0.0, 2, 0.3, 0.0, 0.0) + "\n$EndNodes\n$Elements\n1\n" +
                  byte_swapped(1, 1, 0, 1, 1, 2) + "\n$EndElements\n",
              {0.0, 0.3});
}

BOOST_AUTO_TEST_CASE(text_may_be_saved_in_any_way) {
  const std::string clean = legacy(three_nodes, two_lines);
  std::string utf16 = "\xFF\xFE";
  for (const char letter : clean)
    utf16 += {letter, '\0'};
  for (const std::string &bytes :
       {"\xEF\xBB\xBF" + tests::with_replaced(clean, "\n", "\r\n"),
        tests::with_replaced(clean, "\n", "\r"), utf16, tests::with_replaced(clean, " ", " \t "),
        tests::with_replaced(clean, "\n", " \n\n"),
        "$Comments\nby hand\n$EndComments\n" + clean + "$NodeData\n$Nodes\n$EndNodeData"})
    check_nodes(bytes, {0.0, 0.25, 1.0});
}

BOOST_AUTO_TEST_CASE(without_a_name_the_clamp_is_the_lowest_end) {
  check_nodes(legacy({"9 0 0 0", "5 0.25 0 0", "1 1 0 0", "2 7 7 7"}, {"1 1 0 1 5", "2 1 0 9 5"}),
              {0.0, 0.25, 1.0});
  check_nodes(legacy({"1 0 0 0", "2 0 0 -1e-9", "3 0 0 -4e-9"}, two_lines), {0.0, 3e-9, 4e-9});
  // Round-off in x must not decide for a beam along y.
  check_nodes(legacy({"1 6e-17 0 0", "2 0 0.25 0", "3 0 1 0"}, two_lines), {0.0, 0.25, 1.0});
}

BOOST_AUTO_TEST_CASE(the_names_of_groups_say_which_end_is_clamped) {
  for (const char *name : {"clamp", "Fixed", "clamped_end", "wall"}) {
    check_nodes(with_points(name, {"7 15 1 4 3"}), {0.0, 0.75, 1.0});
    const fem::Mesh mesh = io::parse_mesh(with_points(name, {"7 15 1 4 3"}), "beam.msh");
    tests::check_contains(mesh.clamp, {"node 3 at (1, 0, 0)", name});
    BOOST_CHECK(mesh.warnings.empty() && !mesh.is_clamp_guessed);
  }
  check_nodes(with_points("tip", {"7 15 1 4 3"}), {0.0, 0.25, 1.0});
  check_nodes(with_points("tip", {"7 15 1 4 1"}), {0.0, 0.75, 1.0});
  const std::string curve = legacy(three_nodes, {"1 1 1 5 1 2", "2 1 1 6 2 3"}, {"1 6 \"clamp\""});
  check_nodes(curve, {0.0, 0.75, 1.0});
  check_warning(curve, {"curve named 'clamp'", "only the beam's end"});
}

BOOST_AUTO_TEST_CASE(a_doubtful_clamp_is_refused) {
  check_refusal(with_points("clamp", {"7 15 1 4 2"}), {"one end", "node 2 at (0.25, 0, 0)"});
  check_refusal(with_points("clamp", {"7 15 1 4 1", "8 15 1 4 3"}), {"one end", "node 3"});
  check_refusal(legacy(three_nodes, {"7 15 1 4 1", "8 15 1 5 3", two_lines[0], two_lines[1]},
                       {"0 4 \"fixed left\"", "0 5 \"fixed right\""}),
                {"'fixed left'", "'fixed right'", "opposite ends"});
}

BOOST_AUTO_TEST_CASE(names_that_have_no_effect_are_warned_of) {
  check_warning(with_points("prefixed", {"7 15 1 4 3"}), {"'prefixed'", "node 3", "ignored"});
  check_warning(with_points("support", {"7 15 1 4 2"}), {"'support'", "node 2", "ignored"});
  check_warning(with_points("clamp", {"7 15 1 0 3"}), {"groups were lost", "SaveAll", "4.1"});
}

BOOST_AUTO_TEST_CASE(a_curve_that_was_not_saved_is_noticed) {
  check_refusal(legacy(three_nodes, {"7 15 1 4 3", two_lines[0]}, {"0 4 \"tip\""}),
                {"'tip'", "node 3 at (1, 0, 0)", "Physical Curve"});
  check_warning(legacy(three_nodes, {two_lines[0]}), {"(1, 0, 0)", "may be missing"});
  check_warning(fixture("unsaved-curve-41.msh"), {"(2, 0, 0)", "may be missing"});
}

BOOST_AUTO_TEST_CASE(a_curve_may_be_listed_twice_in_a_group) {
  const fem::Mesh mesh =
      io::parse_mesh(legacy(three_nodes, {"1 1 1 5 1 3", "2 1 1 5 3 1"}), "beam.msh");
  BOOST_CHECK(mesh.nodes.size() == 2 && mesh.groups.at(0).elements.size() == 1);
}

BOOST_AUTO_TEST_CASE(what_is_not_one_straight_chain_is_refused_with_its_place) {
  const auto with_fourth = [](const std::string &node, const Rows &elements) {
    return legacy({three_nodes[0], three_nodes[1], three_nodes[2], node}, elements);
  };
  const Rows two_pieces{"1 1 0 1 2", "2 1 0 4 3"};
  check_refusal(with_fourth("4 0.4 0 0", two_pieces), {"gap", "node 2", "node 4 at (0.4, 0, 0)"});
  check_refusal(with_fourth("4 0.25 0 0", two_pieces), {"not joined", "Coherence"});
  check_refusal(with_fourth("4 0.4 0 0", {"1 1 0 1 2", "2 1 0 2 3", "3 1 0 4 2"}),
                {"branches at node 2", "1, 2 and 3"});
  check_refusal(with_fourth("4 0.1 0 0", {"1 1 0 1 2", "2 1 0 2 4", "3 1 0 4 3"}),
                {"turns back", "node 2", "element 2"});
  check_refusal(with_fourth("4 0.5 0.1 0", {"1 8 0 1 3 4"}), {"not straight", "node 4"});
  check_refusal(legacy({"1 0 0 0", "2 0.5 0 0.001", "3 1 0 0"}, two_lines),
                {"not straight", "node 2"});
  check_refusal(legacy({"1 0 0 0", "2 1 0 0", "3 1 0 0"}, two_lines), {"element 2 has zero"});
  check_refusal(legacy({"1 0 0 0", "2 1 0 0", "3 0 0 0"}, two_lines), {"returns to its start"});
  check_refusal(legacy({"1 -1e308 0 0", "2 0 0 0", "3 1e308 0 0"}, two_lines), {"too far"});
  check_refusal(legacy(three_nodes, {"1 1 0 1 2", "2 1 0 2 3", "3 1 0 3 1"}), {"closed loop"});
  check_refusal(legacy(three_nodes, {"1 1 0 1 3", "2 1 0 3 1"}), {"1 and 2 overlap"});
  check_refusal(legacy(three_nodes, {"1 2 0 1 2 3"}), {"line 12", "element 1 is a triangle"});
  check_refusal(legacy(three_nodes, {"1 15 0 1"}), {"no line elements", "Physical Curve"});
}

BOOST_AUTO_TEST_CASE(damaged_files_are_refused_with_their_place) {
  const std::string clean = legacy(three_nodes, two_lines);
  check_refusal("", {"not a Gmsh mesh"});
  check_refusal(fixture("slanted.geo"), {"not a Gmsh mesh", "gmsh -1"});
  check_refusal(tests::with_replaced(clean, "2.2", "4"), {"line 2", "format 4 is", "msh41"});
  check_refusal(tests::with_replaced(clean, "2.2 0", "2.2 1"), {"byte-order mark"});
  check_refusal(tests::with_replaced(clean, "0.25", "0,25"), {"line 7", "'0,25'"});
  check_refusal(tests::with_replaced(clean, "0.25", "nan"), {"line 7", "node 2", "not finite"});
  check_refusal(tests::with_replaced(clean, "2 0.25", "1 0.25"),
                {"line 7", "node 1 is defined twice"});
  check_refusal(tests::with_replaced(clean, "0 2 3", "0 2 8"), {"line 13", "node 8"});
  check_refusal(tests::with_replaced(clean, "$Nodes\n3", "$Nodes\n2"), {"line 8", "$EndNodes"});
  check_refusal(tests::with_replaced(clean, "$Nodes\n3", "$Nodes\n999999999999"), {"line 9"});
  check_refusal(tests::with_replaced(fixture("slanted-41.msh"), "1 1 0 5", "1 1 0 999999999999"),
                {"limit"});
  check_refusal(clean.substr(0, clean.find("3 1 0 0")), {"truncated", "line 7"});
  check_refusal(fixture("slanted-41-binary.msh").substr(0, 300), {"truncated", "byte 29"});
}

BOOST_AUTO_TEST_CASE(no_truncated_file_passes_for_a_shorter_beam) {
  for (const std::string &name : slanted_fixtures) {
    const std::string bytes = fixture(name);
    const std::size_t whole = bytes.find("$EndElements") + std::string("$EndElements").size();
    for (std::size_t size = 0; size < whole; ++size)
      BOOST_CHECK_THROW(io::parse_mesh(bytes.substr(0, size), name), InputError);
  }
}

BOOST_AUTO_TEST_SUITE_END()
