// The roots of the secular equation against a real Schur decomposition.

#include "flows/exact/secular.h"

#include "flows/exact/diagonalization.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

namespace kickbeam::tests {
namespace {

using hybrid::exact::Term;

/// The tip's velocity, so long after a unit impulse there.
double impulse_response(const std::vector<Term> &terms, const Eigen::VectorXd &tip, double time) {
  std::complex<double> sum = 0.0;
  for (const Term &term : terms)
    sum += term.rate * term.ports[0] * tip.dot(term.gain) * std::exp(term.rate * time);
  return sum.real();
}

std::optional<std::vector<Term>> secular_terms_of(const hybrid::NormalModes &modes) {
  return hybrid::exact::secular_terms(modes.frequencies, modes.damping_matrix(), modes.tip);
}

} // namespace

BOOST_AUTO_TEST_SUITE(secular_tests)

BOOST_AUTO_TEST_CASE(it_solves_most_beams_and_agrees_with_the_dense_solver) {
  RandomCases cases(5);
  int solved = 0;
  for (int count = 0; count < 300; ++count) {
    const hybrid::NormalModes modes = modal::normal_modes(
        cases.oscillator(), static_cast<hybrid::TipSupport>(count % 2), {.modes = 1 + count % 40});
    const auto terms = secular_terms_of(modes);
    if (!terms)
      continue;
    ++solved;
    const auto dense = hybrid::exact::diagonalize_densely(modes.frequencies, modes.damping_matrix(),
                                                          modes.tip, 0.0);
    // The dense solver is held to 1e-8 for completeness.
    for (const double time : {0.0, 1e-4, 1e-2, 0.3})
      BOOST_CHECK_SMALL(impulse_response(*terms, modes.tip, time) -
                            impulse_response(dense.terms, modes.tip, time),
                        1e-8 * modes.tip.squaredNorm());
  }
  BOOST_CHECK_GT(solved, 270);
}

BOOST_AUTO_TEST_CASE(it_copes_with_the_crowded_roots_of_many_modes) {
  const hybrid::NormalModes modes =
      modal::normal_modes({}, hybrid::TipSupport::sprung, {.modes = 400});
  BOOST_CHECK_CLOSE_FRACTION(impulse_response(secular_terms_of(modes).value(), modes.tip, 0.0),
                             modes.tip.squaredNorm(), 1e-12);
}

BOOST_AUTO_TEST_CASE(it_declines_a_double_root_and_any_other_damping) {
  BOOST_CHECK(!secular_terms_of(modal::normal_modes(critically_damped(hybrid::TipSupport::free, 1),
                                                    hybrid::TipSupport::free)));
  hybrid::NormalModes modes = modal::normal_modes({}, hybrid::TipSupport::free);
  BOOST_CHECK(secular_terms_of(modes));
  modes.damping.dense.setZero(25, 25);
  modes.damping.dense(2, 5) = modes.damping.dense(5, 2) = 1e-9;
  BOOST_CHECK(!secular_terms_of(modes));
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
