#include "chain.h"
#include "refusal.h"

#include <boost/test/unit_test.hpp>
#include <nlohmann/json.hpp>

#include <set>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(states_tests)

namespace {

/// A restart adds round-off, which the events of these short and regular motions magnify little.
constexpr double restart_error = 1e-9;

analysis::Simulation transient(const analysis::Model &model, double duration,
                               const std::optional<analysis::State> &start = {}) {
  return analysis::simulate(model, {.duration = duration, .start = start}, {.accuracy = false});
}

void check_same_end(const analysis::State &parts, const analysis::State &whole) {
  BOOST_CHECK_SMALL(parts.time - whole.time, restart_error);
  BOOST_CHECK_SMALL(std::remainder(parts.state.forcing_phase - whole.state.forcing_phase, 1.0),
                    restart_error);
  BOOST_CHECK_LE((parts.fields - whole.fields).norm(), restart_error * whole.fields.norm());
  BOOST_CHECK(parts.state_names == whole.state_names);
  for (std::size_t i = 0; i < whole.state_names.size(); ++i)
    BOOST_CHECK_SMALL(parts.state.attachments[i].slider - whole.state.attachments[i].slider,
                      restart_error);
}

/// Cuts the run within each of its phases and at each of its events, with the state going through
/// its file. Returns the states that were cut.
std::set<std::string> check_every_cut(const analysis::Model &model, double duration) {
  const analysis::Simulation whole = transient(model, duration);
  const std::vector<hybrid::Event> &events = whole.trajectory.events;
  std::set<std::string> met;
  for (std::size_t i = 0; i + 1 < events.size(); ++i)
    for (const double cut : {events[i].time, (events[i].time + events[i + 1].time) / 2}) {
      const analysis::Simulation first = transient(model, cut);
      const analysis::Simulation rest =
          transient(model, duration - cut, analysis::parse_state(first.file("state.json"), ""));
      met.insert(first.state.state_names.begin(), first.state.state_names.end());
      BOOST_TEST_INFO_SCOPE("cut at " << cut);
      check_same_end(rest.state, whole.state);
      BOOST_REQUIRE_EQUAL(first.trajectory.events.size() + rest.trajectory.events.size(),
                          events.size());
      BOOST_CHECK_SMALL(rest.tables().at("events").at(0).numbers.maxCoeff() - events.back().time,
                        restart_error);
    }
  return met;
}

analysis::Model fixtures_model(const std::vector<std::string> &settings = {}, long modes = 6) {
  return analysis::Model(io::read_case(beam_with_stop_and_friction, settings), {.modes = modes});
}

} // namespace

BOOST_AUTO_TEST_CASE(the_papers_run_in_two_parts_equals_that_in_one) {
  const Scratch scratch;
  const io::CaseFile paper = io::read_case({}, {"start.position=0.3", "start.velocity=-1"});
  scratch.put("rom.json",
              analysis::reduce(analysis::Model(io::read_case({})), {}, {.accuracy = false})
                  .file("rom.json"));
  for (const analysis::ModelOptions &options : std::vector<analysis::ModelOptions>{
           {}, {.elements = 4}, {.rom = scratch.folder / "rom.json"}})
    BOOST_CHECK((check_every_cut(analysis::Model(paper, options), 4.0) ==
                 std::set<std::string>{"free", "kick", "spring"}));
}

BOOST_AUTO_TEST_CASE(contacts_sliders_and_the_forcing_carry_on) {
  const Scratch scratch;
  for (const analysis::Model &model : {fixtures_model(), imported_chain(scratch)})
    BOOST_CHECK(
        std::ranges::includes(check_every_cut(model, 3.0),
                              std::set<std::string>{"open", "touching", "stuck", "slipping"}));
}

BOOST_AUTO_TEST_CASE(format_1_still_goes_on) {
  const analysis::State saved = analysis::read_state("tests/formats/state-1.json");
  check_same_end(transient(fixtures_model(), 1.0, saved).state,
                 transient(fixtures_model(), 3.0).state);
}

BOOST_AUTO_TEST_CASE(a_projection_that_was_made_anew_takes_the_state) {
  const Scratch scratch;
  const analysis::Model grown = imported_chain(scratch);
  const analysis::State half = transient(grown, 1.5).state;
  const analysis::Model other = imported_chain(scratch);
  analysis::modes(analysis::Model(other.problem(), {.modes = 20}));
  const analysis::State whole = transient(grown, 3.0).state;
  // The shapes agree to the tolerance of the eigenvalue solver.
  BOOST_CHECK_LE((transient(other, 1.5, half).state.fields - whole.fields).norm(),
                 1e-6 * whole.fields.norm());
}

BOOST_AUTO_TEST_CASE(a_steady_state_is_sought_from_the_state) {
  // Beside its cycle the oscillator has rest, which a gentle start leads to.
  const analysis::Model paper(io::read_case({}));
  const analysis::State gentle = transient(paper.with("start.position", 0.01), 0.1).state;
  const analysis::Simulation settled = analysis::simulate(paper, {.start = gentle});
  BOOST_CHECK(settled.attractor.value().regime == dynamics::Regime::rest);
  BOOST_CHECK_LT(settled.accuracy.value().relative, 1e-3);
  BOOST_CHECK(settled.warnings.empty());
}

BOOST_AUTO_TEST_CASE(a_state_that_does_not_fit_is_refused) {
  const analysis::State saved = analysis::read_state("tests/formats/state-1.json");
  const auto refused = [&](const analysis::Model &model, const std::string &cause) {
    check_refused([&] { transient(model, 1.0, saved); }, {"does not fit", cause});
  };
  refused(fixtures_model({}, 7), "degrees of freedom");
  refused(fixtures_model({"pad.at=0.3"}), "other shapes");
  refused(fixtures_model({"wall.name=floor"}), "'floor, pad'");
  refused(fixtures_model({"beam.length=2"}), "another structure");
  BOOST_CHECK_EQUAL(transient(fixtures_model({"wall.gap=0.2"}), 1.0, saved).state.time, 3.0);
}

BOOST_AUTO_TEST_CASE(a_damaged_file_is_refused_by_name) {
  const nlohmann::json sound = nlohmann::json::parse(content_of("tests/formats/state-1.json"));
  const auto refused = [&](const nlohmann::json &change, const std::string &cause) {
    nlohmann::json damaged = sound;
    damaged.merge_patch(change);
    check_refused([&] { analysis::parse_state(damaged.dump(), "old.json"); }, {"old.json", cause});
  };
  refused({{"format_version", 2}}, "version");
  refused({{"format", "kickbeam-rom"}}, "state.json");
  refused({{"time", nullptr}}, "time");
  refused({{"time", -1}}, "time");
  refused({{"basis", 1e30}}, "basis");
  refused({{"velocity", {1, 2}}}, "velocity");
  refused({{"position", {1, "2"}}}, "position");
}

BOOST_AUTO_TEST_SUITE_END()
