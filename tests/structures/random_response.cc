// KICKBEAM_SEEDS and KICKBEAM_FIRST_SEED choose other cases.

#include "random_damped.h"

#include <boost/test/unit_test.hpp>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(random_response_tests)

BOOST_AUTO_TEST_CASE(the_curve_of_a_damped_case_joins_both_ends_of_its_range) {
  const unsigned first = setting("KICKBEAM_FIRST_SEED", 5);
  for (unsigned seed = first; seed < first + setting("KICKBEAM_SEEDS", 20); ++seed) {
    const RandomDampedCase random(seed);
    const dynamics::Response curve = dynamics::frequency_response(
        random.model(), {.from = random.from(), .to = random.to(), .max_period = 1});
    BOOST_CHECK_MESSAGE(curve.is_complete, "seed " << seed);
  }
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
