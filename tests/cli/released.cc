// What users' scripts read of each command, as a release wrote it. Keys, columns, files and checks
// may be added, but none lost.

#include "program.h"

#include <boost/algorithm/string.hpp>
#include <boost/test/unit_test.hpp>

#include <map>

using namespace kickbeam;
using namespace kickbeam::tests;

namespace {

/// How far a number may move, as a share of 1 + its size. All the cases have sizes of about 1.
const std::map<std::string, double> tolerance_of_run{
    // Orbits are reached to 1e-12, and events and slow convergence magnify that.
    {"exact", 1e-9},
    // A step control of 1e-9 may choose other steps, whose errors add up over some hundred.
    {"stepped", 1e-7},
    // The weakest shapes that are kept have a 10⁻⁴th of the first's size, and lose as many digits.
    {"decomposed", 1e-6},
    // A peak is flat, so its place has the root of the amplitude's error.
    {"located", 1e-5}};

/// Prose may be reworded, and estimates of errors may be sharpened or hold nothing but round-off.
bool is_changeable(const std::string &path) {
  for (const char *part : {"/provenance/", "/sources/", "/warnings/", "/accuracy/"})
    if (path.find(part) != std::string::npos)
      return true;
  for (const char *end : {"/uncertainty", "/error", "/lyapunov_error", "/amplitude_error",
                          "/value_error", "/rank", "/detail", "/what", "/why", "/tolerance_reason"})
    if (path.ends_with(end))
      return true;
  return false;
}

void check_stored_value(const std::string &path, const nlohmann::json &stored,
                        const nlohmann::json &now, double tolerance) {
  if (is_changeable(path))
    BOOST_CHECK(now.is_string() == stored.is_string());
  else if (stored.is_number() && now.is_number())
    BOOST_CHECK_SMALL(now.get<double>() - stored.get<double>(),
                      tolerance * (1 + std::abs(stored.get<double>())));
  else
    BOOST_CHECK_EQUAL(now, stored);
}

/// Each value by its path. Checks and files go by name, since new ones may come between them.
nlohmann::json flattened(nlohmann::json answer) {
  for (const char *list : {"checks", "files"})
    if (answer.contains(list)) {
      nlohmann::json named = nlohmann::json::object();
      for (const nlohmann::json &entry : answer.at(list))
        named[(entry.is_object() ? entry.at("id") : entry).get<std::string>()] = entry;
      answer[list] = named;
    }
  return answer.flatten();
}

std::vector<std::string> split_at(const char *separators, const std::string &text) {
  std::vector<std::string> parts;
  return boost::split(parts, text, boost::is_any_of(separators));
}

nlohmann::json number_or_text(const std::string &cell) {
  const nlohmann::json number = nlohmann::json::parse(cell, nullptr, false);
  return number.is_number() ? number : nlohmann::json(cell);
}

void check_stored_rows(const std::string &name, const std::string &table,
                       const nlohmann::json &stored_rows, double tolerance) {
  std::vector<std::string> rows = split_at("\n", table);
  std::erase_if(rows, [](const std::string &row) { return row.starts_with('%'); });
  const std::vector<std::string> header = split_at(",", rows.at(0));
  for (const auto &row : stored_rows.items())
    BOOST_TEST_CONTEXT(name << ", row " << row.key()) {
      const std::vector<std::string> stored = split_at(",", row.value().get<std::string>());
      const std::vector<std::string> now = split_at(",", rows.at(std::stoul(row.key())));
      for (std::size_t column = 0; column < stored.size(); ++column)
        check_stored_value("/" + header.at(column), number_or_text(stored[column]),
                           number_or_text(now.at(column)), tolerance);
    }
}

/// Repeats a @p run that tests/released/record.py has stored.
void check_stored_run(const Shell &shell, const nlohmann::json &run) {
  const nlohmann::json none = nlohmann::json::object();
  const double tolerance = tolerance_of_run.at(run.value("tolerance", "exact"));
  const nlohmann::json given = run.value("given", none);
  for (const auto &file : given.items())
    shell.put("results/" + file.key(), shell.get(file.value()));

  const nlohmann::json answer = shell.json(run.at("arguments"));
  const nlohmann::json now = flattened(answer);
  nlohmann::json stored = flattened(run.at("json"));
  // An empty list has a path of its own. A baseline that lacks newer checks now gets a warning.
  BOOST_CHECK(answer.at("warnings").is_array());
  stored.erase("/warnings");
  for (const std::string key : run.value("corrected", nlohmann::json::array()))
    stored.at(key) = now.at(key);
  for (const auto &entry : stored.items())
    BOOST_TEST_CONTEXT(entry.key()) {
      BOOST_CHECK_MESSAGE(now.contains(entry.key()), "the key is lost");
      if (now.contains(entry.key()))
        check_stored_value(entry.key(), entry.value(), now.at(entry.key()), tolerance);
    }
  for (const std::string file : answer.at("files"))
    BOOST_CHECK_MESSAGE(shell.has("results/" + file), file << " is listed, but not written");
  for (const auto &file : run.at("csv_headers").items())
    BOOST_CHECK_MESSAGE(
        shell.get("results/" + file.key()).starts_with(file.value().get<std::string>()),
        file.key() << " has other columns");
  const nlohmann::json tables = run.value("rows", none);
  for (const auto &file : tables.items())
    if (file.key() != run.value("resampled", ""))
      check_stored_rows(file.key(), shell.get("results/" + file.key()), file.value(), tolerance);
}

/// Each run starts from a new copy of the folder that holds this @p file.
void check_stored_runs(const std::filesystem::path &file) {
  for (const nlohmann::json &run : nlohmann::json::parse(content_of(file)))
    BOOST_TEST_CONTEXT("kickbeam " << run.at("arguments").get<std::string>()) {
      const Shell shell;
      std::filesystem::copy(file.parent_path(), shell.folder);
      check_stored_run(shell, run);
    }
}

} // namespace

BOOST_AUTO_TEST_SUITE(released_tests)

BOOST_AUTO_TEST_CASE(every_command_keeps_its_keys_values_and_columns) {
  check_stored_runs("tests/formats/commands-1.json");
}

BOOST_AUTO_TEST_SUITE_END()

// tests/released/CMakeLists.txt runs these.
BOOST_AUTO_TEST_SUITE(later_releases)

BOOST_AUTO_TEST_CASE(release_1_1) {
  check_stored_runs("tests/released/1.1/commands.json");
}

BOOST_AUTO_TEST_CASE(release_1_2) {
  check_stored_runs("tests/released/1.2/commands.json");
}

BOOST_AUTO_TEST_SUITE_END()
