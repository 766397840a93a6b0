#include "refusal.h"

#include <kickbeam/fem/discretize.h>

#include <boost/test/unit_test.hpp>

#include <algorithm>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(sections_tests)

namespace {

fem::Section interval(double from, double to, const std::string &place) {
  return {.from = from, .to = to, .bending_stiffness = fem::Property{2.0}, .place = place};
}

fem::BeamDescription with_stiffness(const std::string &expression) {
  return {.bending_stiffness = {expression, "case.toml, line 7"}};
}

} // namespace

BOOST_AUTO_TEST_CASE(intervals_groups_and_expressions_give_the_properties) {
  const fem::Mesh mesh{{0.0, 0.5, 1.5, 2.0}, {{4, "middle", {1}}}, "beam.msh"};
  for (const std::string group : {"middle", "4"}) {
    const hybrid::Beam beam =
        fem::resolve({.mass_per_length = {"1 + x/L"},
                      .sections = {{.group = group, .bending_stiffness = fem::Property{"3*x"}}},
                      .mesh = mesh});
    BOOST_CHECK_EQUAL(beam.length(), 2.0);
    BOOST_CHECK_EQUAL(beam.bending_stiffness(0.25), 1.0);
    BOOST_CHECK_EQUAL(beam.bending_stiffness(1.0), 3.0);
    BOOST_CHECK_EQUAL(beam.mass_per_length(1.0), 1.5);
    BOOST_CHECK(beam.steps() == std::vector({0.5, 1.5}));
  }
}

BOOST_AUTO_TEST_CASE(a_generated_mesh_has_a_node_on_every_step) {
  for (const int elements : {3, 7, 20}) {
    const std::vector<double> nodes = fem::mesh_nodes(
        {.elements = elements, .beam = {.sections = {interval(0.013, 0.7071, "")}}});
    BOOST_CHECK_EQUAL(std::ssize(nodes), elements + 1);
    BOOST_CHECK_EQUAL(std::ranges::count(nodes, 0.013) + std::ranges::count(nodes, 0.7071), 2);
  }
}

BOOST_AUTO_TEST_CASE(gaps_overlaps_and_unknown_groups_are_refused_with_their_place) {
  const auto refused = [](const fem::BeamDescription &beam, const std::vector<std::string> &parts) {
    check_refused([&] { fem::resolve(beam); }, parts);
  };
  refused({.sections = {interval(0.0, 0.4, "line 3"), interval(0.6, 1.0, "line 8")}},
          {"gap", "0.4", "0.6", "line 8"});
  refused({.sections = {interval(0.0, 0.6, "line 3"), interval(0.4, 1.0, "line 8")}},
          {"overlap", "line 8"});
  refused({.sections = {interval(0.5, 1.5, "line 3")}}, {"line 3", "1.5"});
  refused({.sections = {interval(0.6, 0.4, "line 3")}}, {"line 3"});
  refused({.sections = {{.group = "rot", .place = "line 3"}},
           .mesh = fem::Mesh{{0.0, 1.0}, {{1, "root", {0}}}, "beam.msh"}},
          {"line 3", "rot", "root"});
}

BOOST_AUTO_TEST_CASE(a_property_that_is_not_positive_everywhere_is_refused) {
  for (const char *expression :
       {"1 - 2*x", "1 - x", "(x - 0.3)^2", "sqrt(0.5 - x)", "1/x", "1 + y", "1 +"})
    check_refused([&] { fem::resolve(with_stiffness(expression)); },
                  {"line 7", "bending_stiffness"});
}

BOOST_AUTO_TEST_CASE(an_expression_may_be_spaced_and_spelt_as_in_other_languages) {
  const hybrid::Beam beam = fem::resolve(with_stiffness("sqrt (1 + x) + 3D-4*x + log10\t(1.d2)"));
  BOOST_CHECK_CLOSE_FRACTION(beam.bending_stiffness(0.44), 1.2 + 3e-4 * 0.44 + 2.0, 1e-15);
}

BOOST_AUTO_TEST_SUITE_END()
