#include "refusal.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/energy_ledger.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(flows_tests)

namespace {

using hybrid::Integrator;

hybrid::Trajectory transient(const hybrid::Integration &integration,
                             const hybrid::Oscillator &oscillator = {},
                             const hybrid::PointMotion &start = {0.1, -1.0}) {
  const hybrid::Model model = fem::discretize(oscillator, {.integration = integration});
  return hybrid::simulate(model, model.start(start), 1.95);
}

} // namespace

BOOST_AUTO_TEST_CASE(the_default_mesh_gives_the_cited_cycle_and_its_work) {
  const dynamics::SteadyState cycle = dynamics::settle(fem::discretize({}));
  BOOST_CHECK_SMALL(cycle.cycle_time - 3.330717966, 1e-8);
  BOOST_CHECK_SMALL(cycle.section_velocities.at(0) + 0.292843279, 1e-8);
  BOOST_CHECK_CLOSE_FRACTION(hybrid::energy_ledger(cycle.trajectory).dissipated, 2.59, 1e-10);
}

BOOST_AUTO_TEST_CASE(all_three_flows_give_the_cited_events) {
  // rk45 keeps 24 modes of the mesh, and the implicit flow's default step is good to 1e-4.
  for (const auto &[integrator, tolerance] : {std::pair{Integrator::exact, 2e-8},
                                              {Integrator::rk45, 1e-6},
                                              {Integrator::implicit, 1e-4}}) {
    const hybrid::Trajectory record = transient({integrator});
    BOOST_REQUIRE_EQUAL(record.events.size(), 3U);
    BOOST_CHECK_SMALL(record.events[0].time - 0.03894564, tolerance);
    BOOST_CHECK_SMALL(record.events[1].time - 0.07768756, tolerance);
    BOOST_CHECK_SMALL(record.events[2].time - 1.93117527, tolerance);
    BOOST_CHECK_SMALL(hybrid::energy_ledger(record).relative_residual(), tolerance);
  }
}

BOOST_AUTO_TEST_CASE(stepping_flows_find_a_stall) {
  for (const Integrator integrator : {Integrator::rk45, Integrator::implicit}) {
    const hybrid::Trajectory record = transient(
        {integrator}, {.tip_stiffness = 0.0, .critical_speed = 0.27, .kick = 0.05}, {0.1, -0.3});
    BOOST_CHECK_EQUAL(name(record.events.at(0).kind), "kick_stall");
    BOOST_CHECK_SMALL(record.events.at(0).time - 0.31240111, 1e-4);
    BOOST_CHECK_SMALL(record.events.at(1).time - 0.85832980, 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(the_implicit_flow_settles_on_the_cycle) {
  const dynamics::SteadyState cycle =
      dynamics::settle(fem::discretize({}, {.elements = 8, .integration = {Integrator::implicit}}));
  BOOST_CHECK_EQUAL(cycle.period, 1);
  BOOST_CHECK_SMALL(cycle.cycle_time - 3.330717966, 1e-3);
}

BOOST_AUTO_TEST_CASE(a_step_or_mesh_that_would_spoil_the_implicit_flow_is_refused) {
  check_refused([] { transient({Integrator::implicit, 100.0}); }, {"time step"});
  check_refused(
      [] { fem::discretize({}, {.elements = 100'000, .integration = {Integrator::implicit}}); },
      {"round-off"});
}

BOOST_AUTO_TEST_SUITE_END()
