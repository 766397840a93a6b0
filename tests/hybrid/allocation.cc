// The linker sends the libraries' calls of malloc and operator new through these counters.

#include "support.h"

#include <kickbeam/hybrid/simulator.h>

#include <boost/test/unit_test.hpp>

#include <cstddef>

namespace {
volatile long allocations = 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker fixes these names.
extern "C" {
void *__real_malloc(std::size_t size);
void *__real__Znwm(std::size_t size);

void *__wrap_malloc(std::size_t size) {
  allocations = allocations + 1;
  return __real_malloc(size);
}

void *__wrap__Znwm(std::size_t size) {
  allocations = allocations + 1;
  return __real__Znwm(size);
}
}
// NOLINTEND(bugprone-reserved-identifier)

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(allocation_tests)

BOOST_AUTO_TEST_CASE(an_event_allocates_nothing) {
  const hybrid::Model &model = paper_model();
  const long at_first = allocations;
  hybrid::Simulator simulator(model, model.start({0.3, 0.0}));
  simulator.set_tangents(Eigen::MatrixXd::Ones(2 * model.size(), 1));
  const long after_set_up = allocations;
  int events = 0;
  while (events < 600 && simulator.next_event())
    ++events;
  const long at_last = allocations;
  BOOST_CHECK_EQUAL(events, 600);
  BOOST_CHECK_GT(after_set_up, at_first);
  BOOST_CHECK_EQUAL(at_last, after_set_up);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
