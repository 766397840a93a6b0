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

BOOST_AUTO_TEST_CASE(a_statistic_ends_where_its_error_does) {
  using kickbeam::io::format_with_error;
  BOOST_CHECK_EQUAL(format_with_error(2.14812, 0.0123), "2.148 ± 0.012");
  BOOST_CHECK_EQUAL(format_with_error(-16.684, 0.37), "-16.7 ± 0.4");
  BOOST_CHECK_EQUAL(format_with_error(4.123e7, 3.3e6), "(4.1 ± 0.3)e7");
  BOOST_CHECK_EQUAL(format_with_error(2.113e-5, 9.7e-8), "(2.113 ± 0.010)e-5");
  BOOST_CHECK_EQUAL(format_with_error(-1e-3, 0.5), "0.0 ± 0.5");
  BOOST_CHECK_EQUAL(format_with_error(0.0, 0.0), "0");
  BOOST_CHECK_EQUAL(format_with_error(std::nan(""), 1.0), "undefined");
}

BOOST_AUTO_TEST_SUITE_END()
