#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/spectrum.h>
#include <kickbeam/modal/discretize.h>

#include <boost/test/unit_test.hpp>

#include <numeric>

using namespace kickbeam;

BOOST_AUTO_TEST_SUITE(spectrum_tests)

BOOST_AUTO_TEST_CASE(the_power_sums_to_the_mean_square) {
  const hybrid::Trajectory cycle = dynamics::settle(modal::discretize({})).trajectory;
  const dynamics::PowerSpectrum spectrum = dynamics::tip_spectrum(cycle, 1024);
  constexpr int samples = 5000;
  double mean_square = 0.0;
  for (int i = 0; i < samples; ++i)
    mean_square +=
        std::pow(cycle.output_motion(cycle.duration() * i / samples).position, 2) / samples;
  BOOST_CHECK_CLOSE_FRACTION(
      std::accumulate(spectrum.displacement.begin(), spectrum.displacement.end(), 0.0), mean_square,
      1e-5);
  BOOST_CHECK_CLOSE_FRACTION(spectrum.frequencies.at(1), 1 / 3.330717963, 1e-9);
}

BOOST_AUTO_TEST_SUITE_END()
