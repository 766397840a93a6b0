// The switching rule at its edges. The cited times come from a Legendre–Galerkin discretisation,
// from which 25 modes differ by up to 1e-7.

#include "support.h"

#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <boost/test/unit_test.hpp>

namespace kickbeam::tests {
using hybrid::EventKind;
using hybrid::TipPhase;

BOOST_AUTO_TEST_SUITE(events_tests)

BOOST_AUTO_TEST_CASE(a_start_on_the_edge_moving_inward_is_a_kick_without_an_entry) {
  const auto motion = run_from(paper_model(), {0.1, -1.0}, 1.95);
  BOOST_REQUIRE_EQUAL(kinds(motion), "kick_end exit enter_kicked ");
  BOOST_CHECK_SMALL(motion.events[0].time - 0.03894564, 1e-8);
  BOOST_CHECK_SMALL(motion.events[1].time - 0.07768756, 1e-8);
  BOOST_CHECK_SMALL(motion.events[2].time - 1.93117527, 1e-7);
  BOOST_CHECK_SMALL(motion.events[0].tip.position, 1e-15);
  BOOST_CHECK_SMALL(motion.events[1].tip.position + 0.1, 1e-15);
}

BOOST_AUTO_TEST_CASE(a_start_on_the_edge_moving_outward_is_free_without_an_exit) {
  const auto motion = run_from(paper_model(), {0.1, 1.0}, 3.0);
  BOOST_CHECK(motion.first_state.phase == TipPhase::free_above);
  BOOST_REQUIRE(!motion.events.empty());
  BOOST_CHECK(motion.events[0].is_on_section());
  BOOST_CHECK_GT(motion.events[0].time, 1.0);
}

BOOST_AUTO_TEST_CASE(a_start_at_rest_on_the_edge_stays_inside) {
  BOOST_CHECK_EQUAL(kinds(run_from(paper_model(), {0.1, 0.0}, 50.0)), "");
  BOOST_CHECK_EQUAL(kinds(run_from(paper_model(), {-0.1, 0.0}, 50.0)), "");
}

BOOST_AUTO_TEST_CASE(a_start_at_the_centre_is_not_kicked) {
  BOOST_CHECK_EQUAL(kinds(run_from(paper_model(), {0.0, -5.0}, 0.5)), "exit ");
  BOOST_CHECK_EQUAL(kinds(run_from(paper_model(), {0.0, 0.0}, 100.0)), "");
}

BOOST_AUTO_TEST_CASE(a_start_in_the_kick_ends_it_once) {
  BOOST_CHECK_EQUAL(kinds(run_from(paper_model(), {0.05, -3.0}, 0.5)), "kick_end exit ");
  // The tip swings back toward the centre at speed, but only an entry fires the kick.
  BOOST_CHECK_EQUAL(kinds(run_from(paper_model(), {0.02, -0.5}, 50.0)), "kick_end ");
}

BOOST_AUTO_TEST_CASE(mirrored_starts_give_mirrored_events) {
  const auto upper = run_from(paper_model(), {0.3, 0.0}, 20.0);
  const auto lower = run_from(paper_model(), {-0.3, 0.0}, 20.0);
  BOOST_REQUIRE_EQUAL(kinds(upper), kinds(lower));
  BOOST_CHECK_SMALL(upper.events.back().time - lower.events.back().time, 1e-12);
  BOOST_CHECK_SMALL(upper.output_motion(20.0).position + lower.output_motion(20.0).position, 1e-12);
}

BOOST_AUTO_TEST_CASE(a_graze_by_a_hair_is_found_and_a_near_miss_is_not) {
  for (const int modes : {3, 25, 60}) {
    // Inside the zone the motion is linear in the start, so the peak of a slow one fixes the graze.
    const hybrid::Model model = modal::discretize({}, {.modes = modes});
    const auto slow = run_from(model, {0.0, 1.0}, 0.06);
    double before = 0.04;
    double after = 0.06;
    for (int i = 0; i < 50; ++i)
      (slow.output_motion((before + after) / 2).velocity > 0.0 ? before : after) =
          (before + after) / 2;
    const double peak = slow.output_motion(before).position;
    if (modes >= 25)
      BOOST_CHECK_SMALL(0.1 / peak - 3.07264275, 2e-7);

    BOOST_CHECK_EQUAL(kinds(run_from(model, {0.0, (0.1 - 1e-8) / peak}, 0.1)), "");
    // Once the spring lets go, the bent beam carries the tip away.
    const auto graze = run_from(model, {0.0, (0.1 + 1e-8) / peak}, 0.2);
    BOOST_REQUIRE_EQUAL(kinds(graze), "exit ");
    BOOST_CHECK_SMALL(graze.events[0].time - before, 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_slow_entry_is_not_kicked_and_leads_to_rest) {
  hybrid::Simulator simulator(paper_model(), paper_model().start({0.101, 0.0}));
  const auto entry = simulator.next_event();
  BOOST_REQUIRE(entry && entry->kind == EventKind::enter_unkicked);
  BOOST_CHECK_SMALL(entry->time - 0.08664954, 1e-8);
  BOOST_CHECK(!simulator.next_event());
  BOOST_CHECK(simulator.is_at_rest());
}

BOOST_AUTO_TEST_CASE(a_weak_kick_stalls_at_the_critical_speed) {
  const auto model =
      modal::discretize({.tip_stiffness = 0.0, .critical_speed = 0.27, .kick = 0.05});
  const auto motion = run_from(model, {0.1, -0.3}, 0.9);
  BOOST_REQUIRE_EQUAL(kinds(motion), "kick_stall exit ");
  BOOST_CHECK_SMALL(motion.events[0].time - 0.31240111, 1e-7);
  BOOST_CHECK_SMALL(motion.events[0].tip.velocity + 0.27, 1e-14);
  BOOST_CHECK_SMALL(motion.events[1].time - 0.85832980, 1e-7);
}

BOOST_AUTO_TEST_CASE(an_event_at_the_end_time_is_listed_once) {
  const auto whole = run_from(paper_model(), {0.1, -1.0}, 30.0);
  for (std::size_t i = 0; i + 1 < whole.events.size(); ++i) {
    const double time = whole.events[i].time;
    const auto first = run_from(paper_model(), {0.1, -1.0}, time);
    BOOST_CHECK_EQUAL(first.events.size(), i + 1);
    const auto rest = hybrid::simulate(paper_model(), first.last_state, 30.0 - time);
    BOOST_CHECK_EQUAL(kinds(first) + kinds(rest), kinds(whole));
  }
}

BOOST_AUTO_TEST_CASE(without_a_kick_every_damped_motion_comes_to_rest) {
  for (hybrid::Oscillator oscillator :
       {hybrid::Oscillator{}, hybrid::Oscillator{.tip_mass = 0.0},
        hybrid::Oscillator{.tip_stiffness = 0.0}, hybrid::Oscillator{.viscous_damping = 0.0},
        hybrid::Oscillator{.tip_stiffness = 0.0, .viscous_damping = 300, .critical_speed = 0.0},
        critically_damped(hybrid::TipSupport::free, 0),
        critically_damped(hybrid::TipSupport::sprung, 0)}) {
    oscillator.kick = 0.0;
    const auto model = modal::discretize(oscillator);
    hybrid::Simulator simulator(model, model.start({0.3, 0.0}));
    long events = 0;
    while (events < 100'000 && simulator.next_event())
      ++events;
    BOOST_CHECK_GT(events, 0);
    BOOST_CHECK(simulator.is_at_rest());
    BOOST_CHECK_EQUAL(kinds(hybrid::simulate(model, simulator.state(), 100.0)), "");
  }
}

BOOST_AUTO_TEST_CASE(endless_switching_ends_with_the_last_state) {
  // A relay that reverses the force at v = 0 slides along that line.
  const auto pushing = [](double sign, int next) {
    return hybrid::LawState{.force = -sign * 50.0,
                            .guards = {{.velocity = sign}},
                            .transitions = {{0, EventKind::kick_stall, next}}};
  };
  hybrid::Layout layout = paper_model().layout();
  layout.laws[0].law.states = {pushing(1.0, 1), pushing(-1.0, 0)};
  const hybrid::Model relay(layout, paper_model().beam(), paper_model().system().shared_from_this(),
                            {});
  hybrid::Simulator simulator(relay, paper_model().start({0.2, 0.1}));
  try {
    for (int i = 0; i < 10'000'000; ++i)
      simulator.next_event(10.0);
    BOOST_FAIL("the switching was not noticed");
  } catch (const hybrid::EndlessSwitching &error) {
    BOOST_CHECK(std::string(error.what()).starts_with("endless switching"));
    BOOST_CHECK_SMALL(paper_model().output_motion(error.last_state().motion).velocity, 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(no_crossing_is_missed_for_any_parameters) {
  RandomCases cases(1);
  long events = 0;
  for (int trial = 0; trial < 150; ++trial) {
    const hybrid::Oscillator oscillator = cases.oscillator();
    const auto model = modal::discretize(oscillator, {.modes = 8 + trial % 20});
    const double width = oscillator.zone_width;
    const double period = model.slow_period();
    const auto motion = run_from(
        model, {width * cases.uniform(-3, 3), width / period * cases.uniform(-20, 20)}, 2 * period);
    const hybrid::Law law = hybrid::tip_law(oscillator);
    events += std::ssize(motion.events);

    // A transfer may leave the tip beyond a guard; it may then go twice as far.
    double worst = 0.0;
    for (const hybrid::Segment &segment : motion.segments)
      for (const hybrid::Guard &guard : law.states[segment.attachments[0].state].guards) {
        const double allowed = 2 * smaller(guard.gap(segment.output_motion(0.0)), 0.0);
        for (int i = 0; i <= 300; ++i)
          worst = smaller(worst,
                          guard.gap(segment.output_motion(segment.duration * i / 300)) - allowed);
      }
    BOOST_TEST_CONTEXT("trial " << trial) {
      BOOST_CHECK_GT(worst, -1e-11 * width);
    }
  }
  BOOST_CHECK_GT(events, 1000);
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
