#include "program.h"

#include <boost/test/unit_test.hpp>

using namespace kickbeam;
using namespace kickbeam::tests;

BOOST_AUTO_TEST_SUITE(manual_tests)

namespace {

/// The blocks of a page that are marked "sh", but for the lines that build the program.
std::string commands_in(const std::filesystem::path &page) {
  std::istringstream text(content_of(page));
  std::string commands;
  bool is_inside = false;
  for (std::string line; std::getline(text, line);)
    if (line.starts_with("```"))
      is_inside = line == "```sh";
    else if (is_inside && !line.starts_with("./run"))
      commands += line + '\n';
  return commands;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_commands_of_every_page_run) {
  std::vector<std::filesystem::path> pages{"README.md"};
  for (const auto &entry : std::filesystem::directory_iterator("docs"))
    if (entry.path().extension() == ".md")
      pages.push_back(entry.path());
  int pages_with_commands = 0;
  for (const std::filesystem::path &page : pages)
    if (const std::string commands = commands_in(page); !commands.empty()) {
      Shell().succeed(commands);
      ++pages_with_commands;
    }
  BOOST_CHECK_GE(pages_with_commands, 5);
}

BOOST_AUTO_TEST_SUITE_END()
