// What users' scripts read of each command on the paper's case. Keys may be added, but none lost.

#include "program.h"

#include <boost/test/unit_test.hpp>

#include <regex>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(released_tests)

namespace {

void check_stored_value(const std::string &path, const nlohmann::json &stored,
                        const nlohmann::json &now) {
  // Prose may be reworded, and differences at the level of round-off are not repeatable.
  static const std::regex changeable(
      ".*/(provenance/.*|accuracy/(estimate|of)|uncertainty|lyapunov_error|rank|detail|what|why|"
      "tolerance_reason|sources/.*)");
  if (std::regex_match(path, changeable))
    BOOST_CHECK(now.is_string() == stored.is_string());
  else if (stored.is_number() && now.is_number())
    BOOST_CHECK_SMALL(now.get<double>() - stored.get<double>(),
                      1e-9 * (1 + std::abs(stored.get<double>())));
  else
    BOOST_CHECK_EQUAL(now, stored);
}

} // namespace

BOOST_AUTO_TEST_CASE(every_command_keeps_its_keys_values_and_columns) {
  for (const nlohmann::json &run :
       nlohmann::json::parse(content_of("tests/formats/commands-1.json"))) {
    const Shell shell;
    const nlohmann::json now = shell.json(run.at("arguments")).flatten();
    const nlohmann::json stored = run.at("json").flatten();
    for (const auto &entry : stored.items())
      BOOST_TEST_CONTEXT(run.at("arguments") << ", " << entry.key()) {
        BOOST_REQUIRE(now.contains(entry.key()));
        check_stored_value(entry.key(), entry.value(), now.at(entry.key()));
      }
    for (const auto &file : run.at("csv_headers").items())
      BOOST_CHECK_MESSAGE(
          shell.get("results/" + file.key()).starts_with(file.value().get<std::string>()),
          file.key() << " has other columns");
  }
}

BOOST_AUTO_TEST_SUITE_END()
