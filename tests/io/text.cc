#include <kickbeam/io/text.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

using kickbeam::io::format_supported;

BOOST_AUTO_TEST_SUITE(text_tests)

BOOST_AUTO_TEST_CASE(only_the_digits_above_the_error_are_printed) {
  BOOST_CHECK_EQUAL(format_supported(-0.292843277, 4e-6), "-0.29284");
  BOOST_CHECK_EQUAL(format_supported(51.04, 0.3), "51");
  BOOST_CHECK_EQUAL(format_supported(5104.0, 30.0), "5.1e+03");
  BOOST_CHECK_EQUAL(format_supported(2.5e-7, 2e-10), "2.50e-07");
  BOOST_CHECK_EQUAL(format_supported(1.0 / 3, 0.0, 4), "0.3333");
  BOOST_CHECK_EQUAL(format_supported(-0.764, 0.23), "-0.8 ± 0.3");
  BOOST_CHECK_EQUAL(format_supported(-1e-5, 0.02), "0 ± 0.02");
  BOOST_CHECK_EQUAL(format_supported(-0.764, std::nan("")), "-0.76 ± ?");
}

BOOST_AUTO_TEST_SUITE_END()
