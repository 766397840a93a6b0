#include "report/sketch/sketch.h"

#include "refusal.h"
#include "report/sketch/drawing.h"

#include <boost/test/unit_test.hpp>

#include <regex>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(sketch_tests)

namespace {

namespace drawing = verification::drawing;

std::string drawn(const Case &description) {
  return verification::sketch_of(validated(description), nullptr).svg.html();
}

/// Where the symbols of a @p kind stand: the share of the length, and y, which is negative above.
std::vector<std::array<double, 2>> feet(const std::string &svg, const std::string &kind) {
  const std::regex symbol("class=\"" + kind +
                          R"re(" transform="matrix\((?:\S+ ){4}(\S+) (\S+)\))re");
  std::vector<std::array<double, 2>> places;
  for (std::sregex_iterator match(svg.begin(), svg.end(), symbol), end; match != end; ++match)
    places.push_back({(std::stod((*match)[1]) - drawing::left) / (drawing::right - drawing::left),
                      std::stod((*match)[2])});
  return places;
}

} // namespace

BOOST_AUTO_TEST_CASE(each_attachment_is_drawn_at_its_place_and_on_its_side) {
  const std::string svg =
      drawn({.beam = {.length = 2.0, .ends = {End::pinned, End::sliding}},
             .attachments = {Stop{.at = 0.5, .side = Stop::Side::below, .gap = 0.1, .stiffness = 1},
                             Friction{.at = 1.0, .stiffness = 1, .limit = 0.25},
                             PointMass{1.5, 3.0}, Force{.at = 1.8, .amplitude = 7}},
             .forcing = {.frequency = 4}});
  for (const auto &[kind, share] : {std::pair("stop", 0.25),
                                    {"friction", 0.5},
                                    {"mass", 0.75},
                                    {"force", 0.9},
                                    {"output", 1.0}}) {
    BOOST_REQUIRE_EQUAL(feet(svg, kind).size(), 1U);
    // Coordinates are written to a tenth of a pixel.
    BOOST_CHECK_SMALL(feet(svg, kind)[0][0] - share, 2e-4);
  }
  BOOST_CHECK_GT(feet(svg, "stop")[0][1], 0.0);
  check_contains(svg, {"pinned–sliding", "gap 0.1", "limit 0.25", "m 3", "7 sin ωt", "ω = 4,"});
}

BOOST_AUTO_TEST_CASE(the_most_attachments_at_one_point_stay_apart_and_are_counted) {
  const Stop stop{.at = 1.0, .side = Stop::Side::both, .gap = 0.1, .stiffness = 1};
  const std::string svg = drawn({.attachments = std::vector<Attachment>(max_attachments, stop)});
  std::vector<std::array<double, 2>> places = feet(svg, "stop");
  BOOST_REQUIRE_EQUAL(places.size(), 2 * max_attachments);
  std::ranges::sort(places);
  BOOST_CHECK(std::ranges::adjacent_find(places) == places.end());
  BOOST_CHECK_LT(drawing::left + places.back()[0] * (drawing::right - drawing::left),
                 drawing::width);
  check_contains(svg, {"128 × stop"});
}

BOOST_AUTO_TEST_CASE(a_name_stays_text_and_is_cut_between_characters) {
  const std::string svg =
      drawn({.attachments = {PointMass{0.5, 1.0, "<b>&éééééééééééééééééééééé"}}});
  check_contains(svg, {">&lt;b&gt;&amp;ééééééééééééééé…<"});
}

BOOST_AUTO_TEST_CASE(small_matrices_show_every_row_and_large_ones_those_in_use) {
  const auto of_size = [](int size) {
    const Eigen::MatrixXd unit = Eigen::MatrixXd::Identity(size, size);
    return drawn({.matrices = Matrices{unit, unit},
                  .attachments = {Spring{.at = 1, .against = 3, .stiffness = 1}}});
  };
  check_contains(of_size(4), {">1<", ">2<", ">3<", ">4<"});
  check_contains(of_size(50), {">1<", ">3<", ">50<", "50 rows"});
  BOOST_CHECK(of_size(50).find(">2<") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(the_surface_of_a_mesh_leaves_out_the_faces_that_solids_share) {
  // Two bricks in a row, a triangular shell and a beam, by VTK's numbers.
  const io::Geometry geometry{
      .cell_types = {12, 12, 5, 3},
      .cell_sizes = {8, 8, 3, 2},
      .connectivity = {0, 1, 2, 3, 4, 5, 6, 7, 4, 5, 6, 7, 8, 9, 10, 11, 0, 1, 12, 12, 13}};
  std::map<std::size_t, int> by_corners;
  for (const std::vector<int> &face : io::surface_of(geometry))
    ++by_corners[face.size()];
  BOOST_CHECK((by_corners == std::map<std::size_t, int>{{2, 1}, {3, 1}, {4, 10}}));
}

BOOST_AUTO_TEST_CASE(loads_without_a_point_and_a_few_probes_are_shown) {
  const std::string svg = drawn(
      {.attachments = {{"force", {{"from", 0.2}, {"to", 0.6}, {"constant", 2.0}}},
                       {"base", {{"amplitude", 3.0}, {"harmonic", 2.0}, {"phase_degrees", -40.0}}},
                       {"unbalance", {{"at", 0.8}, {"moment", 0.1}}}},
       .forcing = {.frequency = 4},
       .probes = std::vector(6, Entry{"probe", {{"at", 0.3}}})});
  BOOST_CHECK_EQUAL(feet(svg, "unbalance").size(), 1U);
  BOOST_CHECK_EQUAL(feet(svg, "probe").size(), 4U);
  for (const char *words :
       {"2 per length", "x = 0.2 to 0.6", "3 sin(2ωt − 40°)", "2 probes are not"})
    BOOST_CHECK_MESSAGE(svg.find(words) != std::string::npos, words);
}

BOOST_AUTO_TEST_SUITE_END()
