#include "import/snapshots/cells.h"

#include "import/snapshots/label.h"

#include <kickbeam/io/text.h>

#include <algorithm>

namespace kickbeam::io {
namespace {

std::string_view unquoted_cell(std::string_view cell) {
  cell = trim(cell);
  if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"')
    return trim(cell.substr(1, cell.size() - 2));
  return cell;
}

bool continues_label(const std::string &label, std::string_view word) {
  const auto is_open = [&label](char opening, char closing) {
    return std::ranges::count(label, opening) > std::ranges::count(label, closing);
  };
  // A longer one has an open bracket that never closes, and would swallow the line.
  if (constexpr std::size_t longest = 100; label.size() > longest || word.empty() || label.empty())
    return false;
  if (label.ends_with('=') || label.ends_with('@') || word.starts_with('=') || is_open('(', ')') ||
      is_open('[', ']'))
    return true;
  if (word.starts_with('@'))
    return label.find('@') == std::string::npos && Label(label).quantity == Quantity::unknown;
  // In a row of units, each stands alone.
  return !known_unit(label) && (word.find_first_of("([") == 0 ||
                                (!cell_value(word) && known_unit(word) && Label(label).number));
}

} // namespace

bool is_comment_line(std::string_view text) {
  text = trim(text);
  return text.starts_with('#') || text.starts_with('%') || text.starts_with("//");
}

void split_cells(std::string_view text, char separator, std::vector<std::string_view> &cells) {
  const auto find_end = [&](std::size_t from) {
    return std::min(separator == ' ' ? text.find_first_of(" \t", from) : text.find(separator, from),
                    text.size());
  };
  cells.clear();
  for (std::size_t begin = 0; begin <= text.size();) {
    std::size_t end = find_end(begin);
    // A quoted cell may hold the separator.
    if (trim(text.substr(begin, end - begin)).starts_with('"'))
      end = find_end(text.find('"', text.find('"', begin) + 1));
    if (separator != ' ' || end > begin)
      cells.push_back(unquoted_cell(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
}

std::vector<std::string> split_labels(std::string_view text, char separator) {
  if (is_comment_line(text))
    text.remove_prefix(std::min(text.find_first_not_of("#%/ "), text.size()));
  std::vector<std::string_view> words;
  split_cells(text, separator, words);
  std::vector<std::string> labels;
  for (const std::string_view word : words)
    if (separator == ' ' && !labels.empty() && continues_label(labels.back(), word))
      labels.back().append(" ").append(word);
    else
      labels.emplace_back(word);
  return labels;
}

} // namespace kickbeam::io
