#include "checks/plain_structure.h"
#include "random_structure.h"
#include "support.h"

#include <kickbeam/io/case.h>

#include <boost/test/unit_test.hpp>
#include <fmt/core.h>

namespace kickbeam::tests {

BOOST_AUTO_TEST_SUITE(random_tests)

BOOST_AUTO_TEST_CASE(no_event_is_missed_or_doubled) {
  const unsigned first = setting("KICKBEAM_FIRST_SEED", 0);
  const unsigned count = seed_count(500);
  std::size_t events = 0;
  for (unsigned seed = first; seed < first + count; ++seed) {
    const hybrid::Model model = RandomStructure(seed).model();
    try {
      const hybrid::Trajectory motion = from_rest(model, 1.7 * model.slow_period());
      events += motion.events.size();
      const double trespass = deepest_trespass(motion);
      const double momentum =
          verification::momentum_residual(verification::PlainStructure(model), motion);
      const double ledger = hybrid::energy_ledger(motion).relative_residual();
      if (!(trespass < 1e-9 && momentum < 1e-6 && ledger < 1e-8) || has_doubled_event(motion))
        throw ComputationError(
            fmt::format("trespass {:.1e}, momentum {:.1e}, ledger {:.1e}, doubled {}", trespass,
                        momentum, ledger, has_doubled_event(motion)));
    } catch (const std::runtime_error &error) {
      BOOST_ERROR("seed " << seed << ", size " << model.size() << ": " << error.what() << '\n'
                          << io::to_toml({model.description()}));
    }
  }
  BOOST_TEST_MESSAGE(events << " events");
  BOOST_CHECK_GT(events, 5 * count);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
