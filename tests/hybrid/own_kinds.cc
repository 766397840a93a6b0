// What a caller who adds a kind of attachment is told of a mistake in it.

#include "refusal.h"

#include <kickbeam/hybrid/kind.h>
#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/modal/discretize.h>

#include <boost/test/unit_test.hpp>

#include <cmath>

namespace kickbeam::tests {
namespace {

/// A stop above without a gap, which has only one of the built-in stop's two closed states.
hybrid::Law one_sided_spring(double stiffness) {
  return {.states = {{.name = "open",
                      .guards = {{.position = -1.0}},
                      .transitions = {{0, hybrid::EventKind::contact, 1, hybrid::Mark::section}}},
                     {.name = "closed",
                      .stiffness = stiffness,
                      .guards = {{.position = 1.0}},
                      .transitions = {{0, hybrid::EventKind::release, 0}}}},
          .enter = [](const hybrid::PointMotion &point) {
            return hybrid::Law::Entry{point.position > 0.0 ? 1 : 0, point.position};
          }};
}

hybrid::Kind kind_called(const std::string &name) {
  return {.name = name,
          .keys = {{"stiffness", "force per length", hybrid::Range::positive, {}, true}},
          .act = [](const Attachment &pad) {
            return hybrid::Action{.law = one_sided_spring(pad.number("stiffness"))};
          }};
}

} // namespace

BOOST_AUTO_TEST_SUITE(own_kinds_tests)

BOOST_AUTO_TEST_CASE(a_registered_kind_moves_as_the_built_in_one_that_it_copies) {
  hybrid::register_kind(kind_called("pad"));
  const auto last_position = [](const Attachment &attachment) {
    const hybrid::Model model = modal::discretize_case({.attachments = {attachment}}, {.modes = 4});
    const hybrid::Trajectory record = hybrid::simulate(model, model.start({-0.1, 0.0}), 3.0);
    BOOST_CHECK_GT(record.events.size(), 2U);
    return model.output_motion(record.last_state.motion).position;
  };
  BOOST_CHECK_CLOSE_FRACTION(last_position({"pad", {{"at", 1.0}, {"stiffness", 50.0}}}),
                             last_position(Stop{.at = 1.0, .gap = 0.0, .stiffness = 50.0}), 1e-10);
}

BOOST_AUTO_TEST_CASE(a_name_that_is_taken_or_is_no_word_is_refused) {
  for (const std::string name : {"stop", "beam"})
    check_refused([&] { hybrid::register_kind(kind_called(name)); }, {name, "in use"});
  for (const std::string name : {"", "Pad", "2pads", "a.b"})
    check_refused([&] { hybrid::register_kind(kind_called(name)); }, {"lower-case"});
  hybrid::Kind kind = kind_called("cushion");
  kind.keys.push_back({"at"});
  check_refused([&] { hybrid::register_kind(kind); }, {"'at'"});
  check_refused([] { hybrid::register_kind({.name = "cushion"}); }, {"cushion", "act"});
}

BOOST_AUTO_TEST_CASE(a_flaw_of_a_law_is_named_with_its_state) {
  const auto check_flaw = [](const std::function<void(hybrid::Law &)> &spoil, const char *flaw) {
    hybrid::Law law = one_sided_spring(1.0);
    spoil(law);
    check_refused([&] { validate(law); }, {flaw});
  };
  check_flaw([](auto &law) { law.enter = nullptr; }, "which one to enter");
  check_flaw([](auto &law) { law.states[1].stiffness = -1.0; },
             "state 1 of its law has a negative");
  check_flaw([](auto &law) { law.states[0].force = std::nan(""); }, "not finite");
  check_flaw([](auto &law) { law.states[0].transitions[0].next = 2; }, "does not exist");
  check_flaw([](auto &law) { law.states[1].transitions.clear(); }, "without a transition");
  check_flaw([](auto &law) { law.states[1].guards[0] = {}; }, "no weight");
  check_flaw(
      [](auto &law) {
        law.is_symmetric = true;
        law.states[1].mirror = 2;
      },
      "mirror image");
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace kickbeam::tests
