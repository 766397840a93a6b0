#include "refusal.h"
#include "scratch.h"

#include <kickbeam/io/case.h>

#include <boost/test/unit_test.hpp>

#include <numbers>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(case_file_tests)

namespace {

io::CaseFile parsed(const std::string &text, const std::vector<std::string> &settings = {}) {
  return io::parse_case(text, "case.toml", settings);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_file_of_format_1_gives_every_value) {
  const io::CaseFile problem = io::read_case("tests/formats/case-1.toml");
  BOOST_CHECK(problem.oscillator == hybrid::Oscillator({0.5, 800.0, 4.0, 2e-4, 0.25, 0.04, 15.0}));
  BOOST_CHECK_EQUAL(problem.start.value().position, 0.3);
  BOOST_CHECK_EQUAL(problem.start.value().velocity, -1.0);
  const hybrid::Beam beam = fem::resolve(problem.beam);
  BOOST_CHECK_EQUAL(beam.bending_stiffness(0.25), 2.0);
  BOOST_CHECK_EQUAL(beam.mass_per_length(0.25), 1.25);
  BOOST_CHECK_EQUAL(beam.bending_stiffness(0.625), 1.5);
  BOOST_CHECK_EQUAL(beam.bending_stiffness(0.875), 1 - 0.875 / 2);
  BOOST_CHECK_EQUAL(io::to_toml(parsed(io::to_toml(problem))), io::to_toml(problem));
}

BOOST_AUTO_TEST_CASE(a_file_of_format_2_gives_every_value) {
  const io::CaseFile problem = io::read_case("tests/formats/case-2.toml");
  const std::vector<Attachment> written{PointMass{0.8, 0.15}, Spring{1.5, 0.5, 4.0, 0.25},
                                        Stop{1.8, {}, Stop::Side::both, 0.1, 500.0, 0.5},
                                        Friction{0.4, {}, 30.0, 0.05}, Force{0.7, 1.0, -0.1}};
  BOOST_CHECK(std::ranges::equal(problem.attachments, written, {}, &Attachment::values,
                                 &Attachment::values));
  BOOST_CHECK(problem.beam.ends == Ends({End::pinned, End::sliding}) && !problem.oscillator &&
              problem.output == 1.9);
  BOOST_CHECK(problem.damping == StructuralDamping({0.4, 1e-3, 0.01}));
  BOOST_CHECK_EQUAL(problem.forcing.frequency, std::numbers::pi);
  BOOST_CHECK_EQUAL(problem.forcing.base_acceleration, 0.2);
  BOOST_CHECK_EQUAL(io::to_toml(parsed(io::to_toml(problem))), io::to_toml(problem));
}

BOOST_AUTO_TEST_CASE(the_oscillator_is_there_unless_the_file_has_only_other_things) {
  for (const char *text : {"", "[beam]\nlength = 2", "[output]\nat = 0.5",
                           "[oscillator]\n[damping]", "kick = 3\n[[mass]]\nat = 1\nmass = 1"})
    BOOST_CHECK(parsed(text).oscillator);
  for (const char *text :
       {"[damping]", "[forcing]", "beam.ends = ['clamped', 'free']", "[[mass]]\nat = 1\nmass = 1"})
    BOOST_CHECK(!parsed(text).oscillator);
  BOOST_CHECK(parsed("", {"damping.ratio=0.01"}).oscillator);
  check_refused([] { parsed("[damping]", {"kick=3"}); }, {"--set", "no [oscillator]"});
}

BOOST_AUTO_TEST_CASE(any_number_may_be_set_by_its_name) {
  const io::CaseFile beam = parsed(content_of("tests/formats/case-2.toml"),
                                   {"wall_a.gap=0.2", "Stop.1.Side=below", "friction.1.against=2",
                                    "forcing.frequency=7", "beam.ends=['free','free']"});
  BOOST_CHECK_EQUAL(number_of(beam, "stop.1.gap").value, 0.2);
  BOOST_CHECK(beam.attachments.at(2).values.at("side") == Attachment::Value("below"));
  BOOST_CHECK_EQUAL(beam.attachments.at(3).number("against"), 2.0);
  BOOST_CHECK(beam.forcing.frequency == 7.0 && beam.beam.ends[0] == End::free);
  const std::string mount = content_of("examples/snubbed_mount.toml");
  BOOST_CHECK_EQUAL(parsed(mount, {"matrices.mass.1.2=0.5"}).matrices.value().mass(1, 0), 0.5);
  check_refused([&] { parsed(mount, {"snuber.gap=1"}); }, {"--set", "snubber.gap"});
  check_refused([&] { parsed(mount, {"snubber.stiffness=-1"}); }, {"--set", "snubber.stiffness"});
}

BOOST_AUTO_TEST_CASE(a_faulty_structure_is_named_with_its_line_and_its_cause) {
  const auto refused = [](const std::string &text, int line, const std::string &cause) {
    check_refused([&] { parsed(text); }, {"case.toml, line " + std::to_string(line) + ':', cause});
  };
  const std::string two = "[matrices]\nmass = [[1, 0], [0, 1]]\n";
  const std::string whole = two + "stiffness = [[2, -1], [-1, 2]]\n";
  refused("[[stop]]\ngap = 1\nstiffness = 1\nat = 1.5", 4, "off the beam");
  refused("[[stop]]\nat = 1\ngap = 1", 1, "needs the key 'stiffness'");
  refused("[[stop]]\nat = 1\ngap = 1\nstiffness = 1\nside = 'up'", 5, "above");
  refused("[[stop]]\nlimit = 1", 2, "gap");
  refused("[[stops]]\nat = 1", 1, "'stop'");
  refused("[[mass]]\nat = 1\nmass = -1", 3, "at least 0");
  refused("[[spring]]\nat = 1\nagainst = 1", 3, "itself");
  refused("[[force]]\nat = 1\namplitude = 1", 3, "frequency");
  refused("[forcing]\nbase_acceleration = 1", 2, "frequency");
  refused("[forcing]\nfrequency = 1\nfrequency_hz = 1", 3, "already given in line 2");
  refused("[forcing]\nfrequency_hz = -1", 2, "at least 0");
  refused("[beam]\nends = ['clamped', 'hinged']", 2, "pinned");
  refused("[beam]\nends = 'free'", 2, "two words");
  refused("[damping]\nratio = [1, 2]", 2, "not a list");
  refused("[[mass]]\nname = 'a'\nat = 1\nmass = 1\n[[mass]]\nname = 'A'\nat = 1\nmass = 1", 6,
          "already in use");
  refused(whole + "[[mass]]\nmass = 1\nat = 3", 6, "out of range");
  refused(whole + "[output]\nat = 0", 5, "from 1 to 2");
  refused(whole + "[beam]", 4, "not both");
  refused(two, 1, "stiffness is missing");
  refused(two + "stiffness = [[1, 2], [3]]", 3, "square");
  refused(two + "stiffness = [[1, 2, 3], [4, 5, 6]]", 3, "square");
  refused(two + "stiffness = [[2, -1], [1, 2]]", 3, "not symmetric");
  refused(two + "stiffness = [[1]]", 3, "one size");
  refused(two + "stiffness = [[1, 2], [2, 1]]", 3, "semidefinite");
  refused(two + "stiffness = [2 -1; -1 2]", 3, "list of rows");
  refused("[matrices]\nmass = [[-1]]\nstiffness = [[1]]", 2, "negative");
}

BOOST_AUTO_TEST_CASE(a_file_may_be_typed_and_saved_in_many_ways) {
  const std::string clean = "[oscillator]\nkick = 14.5\nzone_width = 0.25\n";
  for (const std::string &text :
       {"\xEF\xBB\xBF" + with_replaced(clean, "\n", "\r\n"), as_utf16(clean),
        with_replaced(clean, "\n", "\r"), "# d\xE9j\xE0 vu\n" + clean,
        std::string("  [ Oscillator ] \n\tKICK=1.45E+01 # N\n\nZone-Width = .25;"),
        std::string("oscillator = {kick = 1.45D1, zone_width = .25} # {a = .2}"),
        std::string("kick = \"14.5\"\nzone_width = 2.5D-1")})
    BOOST_CHECK(parsed(text).oscillator == hybrid::Oscillator({.zone_width = 0.25, .kick = 14.5}));
}

BOOST_AUTO_TEST_CASE(settings_override_the_file_in_order) {
  const io::CaseFile problem =
      parsed("[oscillator]\nkick = 14", {"kick=13", "Oscillator.Kick = 15", "start.velocity=-1"});
  BOOST_CHECK_EQUAL(problem.oscillator.value().kick, 15.0);
  BOOST_CHECK_EQUAL(problem.start.value().position, 0.1);
}

BOOST_AUTO_TEST_CASE(a_fault_is_named_with_its_line_and_its_fix) {
  const auto refused = [](const std::string &line, const std::string &advice) {
    check_refused([&] { parsed("[oscillator]\n" + line); }, {"case.toml, line 2", advice});
  };
  refused("kick = 12,95", "write 12.95");
  refused("tip_stifness = 3", "tip_stiffness");
  refused("length = 3", "[beam]");
  refused("kick = nan", "kick");
  refused("kick = 12 N", "without units");
  refused("zone_width = 0", "zone_width");
  refused("tip_mass = -1", "tip_mass");
  refused("[oscilator]", "oscillator");
  refused("kick = " + std::string(10'000, '['), "nested");
  check_refused([] { parsed("format_version = 4"); }, {"line 1", "newer"});
  check_refused([] { parsed("", {"kik=3"}); }, {"--set", "kick"});
  check_refused([] { io::read_case("no such file.toml"); }, {"no such file.toml"});
}

BOOST_AUTO_TEST_CASE(a_file_beyond_the_limit_is_refused) {
  const Scratch scratch;
  check_refused([&] { io::read_case(scratch.put("large.toml", std::string(17 << 20, '\n'))); },
                {"large.toml", "limit"});
}

BOOST_AUTO_TEST_CASE(defaults_among_dimensional_values_are_named) {
  const std::string strip = content_of("examples/steel_strip.toml");
  for (const std::string name : {"steel_strip", "stepped_beam", "stepped_mesh", "tapered_beam"})
    BOOST_CHECK(io::assumptions(io::read_case("examples/" + name + ".toml")).empty());
  const std::string forgetful =
      with_replaced(with_replaced(strip, "mass_per_length", "#"), "kick =", "#");
  check_contains(io::assumptions(parsed(forgetful)).at(0),
                 {"case: oscillator.kick = 12.95, beam.mass_per_length = 1. "});

  const std::string section = "[[beam.section]]\nmass_per_length = 0.2\nfrom = 0\nto = ";
  BOOST_CHECK(io::assumptions(parsed(forgetful + section + "0.3", {"kick=5"})).empty());
  check_contains(io::assumptions(parsed(forgetful + section + "0.2", {"kick=5"})).at(0),
                 {"beam.mass_per_length = 1"});
}

BOOST_AUTO_TEST_CASE(a_guessed_clamp_is_warned_of_where_it_matters) {
  io::CaseFile problem;
  problem.beam.mesh = {
      .nodes = {0.0, 0.5, 1.0}, .groups = {{1, "root", {0}}}, .is_clamp_guessed = true};
  BOOST_CHECK(io::assumptions(problem).empty());
  problem.beam.sections.push_back({.group = "root", .bending_stiffness = fem::Property{2.0}});
  check_contains(io::assumptions(problem).at(0), {"which end is clamped"});
}

BOOST_AUTO_TEST_SUITE_END()
