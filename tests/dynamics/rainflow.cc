#include <kickbeam/dynamics/rainflow.h>

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <array>

namespace kickbeam::tests {
namespace {

/// The range, the mean and the count of each cycle, sorted.
std::vector<std::array<double, 3>> cycles_in(const std::vector<double> &history) {
  std::vector<std::array<double, 3>> cycles;
  dynamics::Rainflow rainflow([&](const dynamics::Rainflow::Cycle &cycle) {
    cycles.push_back({cycle.range, cycle.mean, cycle.count});
  });
  for (const double value : history)
    rainflow.add(value);
  rainflow.finish();
  std::ranges::sort(cycles);
  return cycles;
}

} // namespace

BOOST_AUTO_TEST_SUITE(rainflow_tests)

BOOST_AUTO_TEST_CASE(the_worked_example_of_astm_e1049_is_counted_as_there) {
  const std::vector<std::array<double, 3>> cited{{3, -0.5, 0.5}, {4, -1, 0.5}, {4, 1, 1},
                                                 {6, 1, 0.5},    {8, 0, 0.5},  {8, 1, 0.5},
                                                 {9, 0.5, 0.5}};
  BOOST_CHECK(cycles_in({-2, 1, -3, 5, -1, 3, -4, 4, -2}) == cited);
  // Values that repeat or do not turn change nothing.
  BOOST_CHECK(cycles_in({-2, -2, 0, 1, 1, -3, 0, 2, 5, -1, -1, 3, 0, -4, 4, 1, -2, -2}) == cited);
}

BOOST_AUTO_TEST_CASE(a_history_without_turns_has_half_a_cycle_or_none) {
  BOOST_CHECK(cycles_in({}).empty() && cycles_in({3, 3, 3}).empty());
  BOOST_CHECK((cycles_in({1, 2, 5}) == std::vector<std::array<double, 3>>{{4, 3, 0.5}}));
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
