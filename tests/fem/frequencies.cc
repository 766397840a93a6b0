#include "extremes.h"
#include "refusal.h"

#include <kickbeam/fem/modes.h>
#include <kickbeam/modal/discretize.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(frequencies_tests)

namespace {

using hybrid::Support;

double largest_error(const fem::SupportModes &found, const hybrid::Oscillator &oscillator,
                     const hybrid::Beam &beam = {}) {
  double worst = 0.0;
  for (const Support support : {Support::free, Support::sprung}) {
    const Eigen::VectorXd &ours = found[support].frequencies;
    const Eigen::VectorXd exact =
        modal::normal_modes(oscillator, support, {static_cast<int>(ours.size()), beam}).frequencies;
    BOOST_REQUIRE(ours.allFinite());
    worst = larger(worst, largest(ours.array() / exact.array() - 1));
  }
  return worst;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_default_mesh_resolves_every_mode_that_is_asked_for) {
  for (const hybrid::Oscillator &oscillator : {hybrid::Oscillator{},
                                               {.tip_mass = 0.0, .tip_stiffness = 0.0},
                                               {.tip_mass = 1000.0, .tip_stiffness = 2.5e6}})
    for (const int count : {1, 5, 40}) {
      const fem::SupportModes found = fem::lowest_modes(oscillator, count);
      BOOST_CHECK_SMALL(largest_error(found, oscillator), 1e-9);
      BOOST_CHECK(found.warnings.empty());
    }
}

BOOST_AUTO_TEST_CASE(a_strongly_graded_mesh_in_si_units_is_as_good_as_a_uniform_one) {
  fem::Mesh mesh;
  for (int i = 0; i <= 40; ++i)
    mesh.nodes.push_back(0.3 * std::pow(i / 40.0, 2));
  const hybrid::Oscillator oscillator{.tip_mass = 0.047, .tip_stiffness = 13000.0};
  const fem::Options options{
      .beam = {.bending_stiffness = {0.35}, .mass_per_length = {0.157}, .mesh = mesh}};
  BOOST_CHECK_SMALL(
      largest_error(fem::lowest_modes(oscillator, 4, options), oscillator, {0.3, 0.35, 0.157}),
      1e-9);
}

BOOST_AUTO_TEST_CASE(round_off_spares_a_mesh_of_thousands_of_elements) {
  for (const int degree : {3, 5})
    BOOST_CHECK_SMALL(
        largest_error(fem::lowest_modes({}, 3, {.elements = 4096, .degree = degree}), {}), 1e-9);
}

BOOST_AUTO_TEST_CASE(one_cubic_element_has_the_textbook_frequencies) {
  // The roots of 35 λ² − 102 λ + 3 = 0, with ω² = 420 λ.
  const Eigen::VectorXd found =
      fem::lowest_modes({.tip_mass = 0.0}, 2, {.elements = 1, .degree = 3}).free.frequencies;
  for (const int mode : {0, 1})
    BOOST_CHECK_CLOSE_FRACTION(
        found[mode], std::sqrt(6 * (102 + (2 * mode - 1) * std::sqrt(102.0 * 102 - 420))), 1e-13);
}

BOOST_AUTO_TEST_CASE(a_mesh_that_is_too_coarse_or_too_large_says_so) {
  check_contains(fem::lowest_modes({}, 8, {.elements = 4, .degree = 3}).warnings.at(0),
                 {"too coarse"});
  check_contains(fem::discretize({}, {.elements = 200}).warnings().at(0), {"implicit integrator"});
  check_refused([] { fem::lowest_modes({}, 5, {.elements = 2, .degree = 3}); }, {"only 4 modes"});
  check_refused([] { fem::discretize({}, {.elements = fem::max_elements + 1}); }, {"100000"});
}

BOOST_AUTO_TEST_SUITE_END()
