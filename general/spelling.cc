#include <kickbeam/general/spelling.h>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace kickbeam {
namespace {

/// Levenshtein's distance, blind to case.
std::size_t edit_distance(std::string_view first, std::string_view second) {
  const auto folded = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  std::vector<std::size_t> row(second.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : first) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (folded(letter) == folded(second[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

} // namespace

std::string suggest(std::string_view unknown, const std::vector<std::string> &known) {
  const std::string *nearest = nullptr;
  // A slip is two letters, as in a swap, or a third of a long name. Anything more is another word.
  std::size_t least = std::max<std::size_t>(2, unknown.size() / 3) + 1;
  for (const std::string &name : known)
    if (const std::size_t distance = edit_distance(unknown, name); distance < least) {
      least = distance;
      nearest = &name;
    }
  if (nearest != nullptr)
    return fmt::format("Did you mean '{}'?", *nearest);
  return fmt::format("The choices are: {}.", fmt::join(known, ", "));
}

} // namespace kickbeam
