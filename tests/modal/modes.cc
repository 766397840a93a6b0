#include "extremes.h"

#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/modal/discretize.h>

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numbers>

using namespace kickbeam;
using hybrid::TipSupport;

namespace {

/// Every regime of the tip: absent, negligible, ordinary, dominant, and tuned to the pinned beam's
/// first and third modes, where two roots almost meet.
const std::vector<std::pair<double, double>> masses_and_springs{
    {0.0, 0.0},     {1.0, 0.0},
    {0.0, 1000.0},  {1.0, 1000.0},
    {1e-30, 1e-30}, {1.0, 1e-9},
    {0.01, 1e7},    {1000, 2.5e6},
    {1e8, 1.0},     {0.0, 1e14},
    {1e30, 0.0},    {1e30, 1e30},
    {1.0, 1e30},    {1e12, 237.72106753111665e12},
    {0.0, 12.0},    {1e6, 10867.5822169e6}};

using tests::largest;

/// ∫ of the products of two bases' shapes or derivatives, by quadrature.
Eigen::MatrixXd products(const hybrid::NormalModes &rows, const hybrid::NormalModes &columns,
                         int derivative) {
  const auto rule = hybrid::product_rule(
      hybrid::common_resolution(rows.basis->resolution(), columns.basis->resolution()));
  const Eigen::MatrixXd left = rows.basis->shapes(rule.points, derivative).transpose();
  const Eigen::MatrixXd right =
      rule.weights.asDiagonal() * columns.basis->shapes(rule.points, derivative);
  return left * right;
}

Eigen::MatrixXd mass_products(const hybrid::NormalModes &rows, const hybrid::NormalModes &columns,
                              double tip_mass, double density = 1.0) {
  return density * products(rows, columns, 0) + tip_mass * rows.tip * columns.tip.transpose();
}

/// The sign of the textbook characteristic function, in 50 digits.
int characteristic_sign(double frequency, double mass, double spring) {
  using Wide = boost::multiprecision::cpp_bin_float_50;
  const Wide beta = sqrt(Wide(frequency));
  const Wide value = pow(beta, 3) * (cos(beta) + 1 / cosh(beta)) +
                     (mass * pow(beta, 4) - spring) * (cos(beta) * tanh(beta) - sin(beta));
  return value.sign();
}

} // namespace

BOOST_AUTO_TEST_SUITE(modes_tests)

BOOST_AUTO_TEST_CASE(frequencies_of_the_papers_case, *boost::unit_test::tolerance(3e-11)) {
  const hybrid::ModalForm form = modal::modal_form({});
  BOOST_TEST(form.free.frequencies[0] == 1.5572978612);
  BOOST_TEST(form.free.frequencies[1] == 16.2500851582);
  BOOST_TEST(form.free.frequencies[24] == 5804.93766179);
  BOOST_TEST(form.sprung.frequencies[0] == 15.1258809432);
  BOOST_TEST(form.sprung.frequencies[2] == 51.3996629226);
  BOOST_TEST(form.sprung.frequencies[24] == 5804.93769108);
  BOOST_TEST(form.warnings.empty());
}

// The function is positive below the first root, so the signs also show that none is skipped.
BOOST_AUTO_TEST_CASE(each_frequency_is_within_1e_14_of_the_root_of_its_number) {
  for (const auto &[mass, spring] : masses_and_springs) {
    const auto modes = modal::normal_modes({.tip_mass = mass, .tip_stiffness = spring},
                                           TipSupport::sprung, {.modes = modal::max_modes});
    for (const int index : {0, 1, 2, 3, 4, 11, 225, 299, modal::max_modes - 1})
      BOOST_TEST_CONTEXT("m = " << mass << ", k = " << spring << ", mode " << index + 1) {
        const double frequency = modes.frequencies[index];
        const int sign_below = index % 2 == 0 ? 1 : -1;
        BOOST_TEST(characteristic_sign(frequency * (1 - 1e-14), mass, spring) == sign_below);
        BOOST_TEST(characteristic_sign(frequency * (1 + 1e-14), mass, spring) == -sign_below);
        BOOST_TEST(std::abs(std::sqrt(frequency) / std::numbers::pi - index - 0.5) < 0.76);
      }
  }
}

BOOST_AUTO_TEST_CASE(shapes_are_orthonormal_and_the_transition_map_is_their_inner_product) {
  for (const auto &[mass, spring] : masses_and_springs)
    BOOST_TEST_CONTEXT("m = " << mass << ", k = " << spring) {
      const auto form = modal::modal_form({.tip_mass = mass, .tip_stiffness = spring});
      const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(25, 25);
      BOOST_TEST(largest(mass_products(form.free, form.free, mass) - identity) < 1e-13);
      BOOST_TEST(largest(mass_products(form.sprung, form.sprung, mass) - identity) < 1e-13);
      BOOST_TEST(largest(mass_products(form.sprung, form.free, mass) - form.transition) < 1e-13);
    }
}

BOOST_AUTO_TEST_CASE(three_hundred_modes_keep_their_accuracy) {
  const auto form = modal::modal_form({}, {.modes = 300});
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(300, 300);
  BOOST_TEST(largest(mass_products(form.sprung, form.sprung, 1.0) - identity) < 1e-12);
  BOOST_TEST(largest(mass_products(form.sprung, form.free, 1.0) - form.transition) < 1e-12);
}

BOOST_AUTO_TEST_CASE(shapes_meet_the_boundary_conditions_and_slopes_integrate_to_the_tip) {
  const Eigen::Vector2d ends(0.0, 1.0);
  for (const auto &[mass, spring] : masses_and_springs) {
    const auto modes =
        modal::normal_modes({.tip_mass = mass, .tip_stiffness = spring}, TipSupport::sprung);
    const auto rule = hybrid::product_rule(modes.basis->resolution());
    const Eigen::MatrixXd rise = modes.basis->shapes(rule.points, 1).transpose() * rule.weights;
    const Eigen::MatrixXd curvature = modes.basis->shapes(ends, 2);
    BOOST_TEST(largest(rise - modes.tip) < 1e-12);
    BOOST_TEST(largest(modes.basis->shapes(ends, 0).row(0)) < 1e-14);
    BOOST_TEST(largest(modes.basis->shapes(ends, 1).row(0)) < 1e-12);
    BOOST_TEST((curvature.row(0).array() > 0.0).all());
    BOOST_TEST(largest(curvature.row(1).cwiseQuotient(curvature.row(0))) < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(matrices_in_si_units_are_those_of_the_weak_form) {
  const double stiffness = 0.35;
  const double density = 0.157;
  const hybrid::Oscillator oscillator{
      .tip_mass = 0.02, .tip_stiffness = 9000.0, .viscous_damping = 3.0, .material_damping = 1e-5};
  const auto form =
      modal::modal_form(oscillator, {.modes = 12, .beam = hybrid::Beam(0.3, stiffness, density)});
  for (const TipSupport support : {TipSupport::free, TipSupport::sprung}) {
    const hybrid::NormalModes &modes = form[support];
    const double spring = support == TipSupport::sprung ? oscillator.tip_stiffness : 0.0;
    const Eigen::MatrixXd bending = stiffness * products(modes, modes, 2);
    const Eigen::MatrixXd damping = oscillator.viscous_damping * products(modes, modes, 0) +
                                    oscillator.material_damping * bending;
    const Eigen::MatrixXd squares = modes.frequencies.cwiseAbs2().asDiagonal();
    BOOST_TEST(largest(mass_products(modes, modes, oscillator.tip_mass, density) -
                       Eigen::MatrixXd::Identity(12, 12)) < 1e-13);
    BOOST_TEST(largest(bending + spring * modes.tip * modes.tip.transpose() - squares) <
               1e-13 * largest(squares));
    BOOST_TEST(largest(modes.damping_matrix() - damping) < 1e-13 * largest(damping));
  }
}

BOOST_AUTO_TEST_CASE(too_few_modes_for_a_stiff_spring_give_a_warning) {
  const auto form = modal::modal_form({.tip_mass = 0.0, .tip_stiffness = 1e6}, {.modes = 5});
  BOOST_TEST_REQUIRE(form.warnings.size() == 1);
  BOOST_TEST(form.warnings[0].find("more modes") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(requests_out_of_range_are_refused) {
  const auto taper = [](double x) { return 1 - x / 2; };
  const auto names_the_other_solver = [](const InputError &error) {
    return std::string(error.what()).find("finite element model") != std::string::npos;
  };
  BOOST_CHECK_EXCEPTION(modal::discretize({}, {.beam = hybrid::Beam(1.0, taper, taper, {})}),
                        InputError, names_the_other_solver);
  BOOST_CHECK_THROW(modal::discretize({}, {.modes = 0}), InputError);
  BOOST_CHECK_THROW(modal::discretize({}, {.modes = modal::max_modes + 1}), InputError);
  BOOST_CHECK_THROW(modal::discretize({.tip_mass = -1.0}), InputError);
  BOOST_CHECK_THROW(modal::discretize({}, {.beam = hybrid::Beam(1e30, 1.0, 1.0)}), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
