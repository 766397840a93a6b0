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

hybrid::Structure structure_of(const hybrid::Oscillator &oscillator, int count,
                               const fem::Options &options = {}) {
  return fem::structure_for_modes({.beam = options.beam, .oscillator = oscillator}, count, options);
}

/// The lowest @p count without the tip's spring and with it, side by side.
Eigen::ArrayXXd frequencies_of(const hybrid::Oscillator &oscillator, int count,
                               const fem::Options &options) {
  const hybrid::Equations equations(
      std::make_shared<hybrid::Structure>(structure_of(oscillator, count, options)),
      hybrid::Layout({.beam = options.beam, .oscillator = oscillator}));
  Eigen::ArrayXXd both(count, 2);
  both << equations.modes().frequencies.head(count),
      equations.modes({.ports = {{.stiffness = oscillator.tip_stiffness}}}).frequencies.head(count);
  return both;
}

double largest_error(const hybrid::Oscillator &oscillator, int count,
                     const fem::Options &options = {}) {
  const Eigen::ArrayXXd ours = frequencies_of(oscillator, count, options);
  BOOST_REQUIRE(ours.allFinite());
  const auto exact = modal::modal_form(oscillator, {count, fem::resolve(options.beam)});
  return larger(largest(ours.col(0) / exact.free.frequencies.array() - 1),
                largest(ours.col(1) / exact.sprung.frequencies.array() - 1));
}

} // namespace

BOOST_AUTO_TEST_CASE(the_default_mesh_resolves_every_mode_that_is_asked_for) {
  for (const hybrid::Oscillator &oscillator : {hybrid::Oscillator{},
                                               {.tip_mass = 0.0, .tip_stiffness = 0.0},
                                               {.tip_mass = 1000.0, .tip_stiffness = 2.5e6}})
    for (const int count : {1, 5, 40}) {
      BOOST_CHECK_SMALL(largest_error(oscillator, count), 1e-9);
      BOOST_CHECK(structure_of(oscillator, count).warnings.empty());
    }
}

BOOST_AUTO_TEST_CASE(a_strongly_graded_mesh_in_si_units_is_as_good_as_a_uniform_one) {
  fem::Mesh mesh;
  for (int i = 0; i <= 40; ++i)
    mesh.nodes.push_back(0.3 * std::pow(i / 40.0, 2));
  const hybrid::Oscillator oscillator{.tip_mass = 0.047, .tip_stiffness = 13000.0};
  const fem::Options options{
      .beam = {.bending_stiffness = {0.35}, .mass_per_length = {0.157}, .mesh = mesh}};
  BOOST_CHECK_SMALL(largest_error(oscillator, 4, options), 1e-9);
}

BOOST_AUTO_TEST_CASE(round_off_spares_a_mesh_of_thousands_of_elements) {
  for (const int degree : {3, 5})
    BOOST_CHECK_SMALL(largest_error({}, 3, {.elements = 4096, .degree = degree}), 1e-9);
}

BOOST_AUTO_TEST_CASE(one_cubic_element_has_the_textbook_frequencies) {
  // The roots of 35 λ² − 102 λ + 3 = 0, with ω² = 420 λ.
  const Eigen::VectorXd found =
      frequencies_of({.tip_mass = 0.0}, 2, {.elements = 1, .degree = 3}).col(0);
  for (const int mode : {0, 1})
    BOOST_CHECK_CLOSE_FRACTION(
        found[mode], std::sqrt(6 * (102 + (2 * mode - 1) * std::sqrt(102.0 * 102 - 420))), 1e-13);
}

BOOST_AUTO_TEST_CASE(a_mesh_that_is_too_coarse_or_too_large_says_so) {
  check_contains(structure_of({}, 8, {.elements = 4, .degree = 3}).warnings.at(0), {"too coarse"});
  check_contains(fem::discretize({}, {.elements = 200}).warnings().at(0), {"implicit integrator"});
  check_refused([] { structure_of({}, fem::max_mode_count + 1); }, {"between 1 and 500"});
  check_refused([] { fem::discretize({}, {.elements = fem::max_elements + 1}); }, {"100000"});
}

BOOST_AUTO_TEST_SUITE_END()
