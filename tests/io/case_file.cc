#include "refusal.h"
#include "scratch.h"

#include <kickbeam/io/case.h>

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(case_file_tests)

namespace {

io::Case parsed(const std::string &text, const std::vector<std::string> &settings = {}) {
  return io::parse_case(text, "case.toml", settings);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_file_of_format_1_gives_every_value) {
  const io::Case problem = io::read_case("tests/formats/case-1.toml");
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
  const io::Case problem =
      parsed("[oscillator]\nkick = 14", {"kick=13", "Oscillator.Kick = 15", "start.velocity=-1"});
  BOOST_CHECK_EQUAL(problem.oscillator.kick, 15.0);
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
  check_refused([] { parsed("format_version = 2"); }, {"line 1", "newer"});
  check_refused([] { parsed("", {"kik=3"}); }, {"--set", "kick"});
  check_refused([] { io::read_case("no such file.toml"); }, {"no such file.toml"});
}

BOOST_AUTO_TEST_CASE(a_file_beyond_the_limit_is_refused) {
  const Scratch scratch;
  check_refused([&] { io::read_case(scratch.put("large.toml", std::string(2'000'000, '\n'))); },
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
  io::Case problem;
  problem.beam.mesh = {
      .nodes = {0.0, 0.5, 1.0}, .groups = {{1, "root", {0}}}, .is_clamp_guessed = true};
  BOOST_CHECK(io::assumptions(problem).empty());
  problem.beam.sections.push_back({.group = "root", .bending_stiffness = fem::Property{2.0}});
  check_contains(io::assumptions(problem).at(0), {"which end is clamped"});
}

BOOST_AUTO_TEST_SUITE_END()
