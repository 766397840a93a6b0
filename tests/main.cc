#define BOOST_TEST_MODULE kickbeam
#include <boost/test/unit_test.hpp>
