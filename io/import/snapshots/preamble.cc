#include "import/snapshots/preamble.h"

#include "import/snapshots/cells.h"
#include "import/snapshots/label.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <regex>

namespace kickbeam::io {
namespace {

using Labels = std::vector<std::string>;

/// By the rows' separator, or else by any other. Empty unless there is one for each column.
Labels labels_of(const TextLine &line, std::size_t width, char separator) {
  for (const char trial : {separator, '\t', ';', ',', ' '}) {
    Labels labels = split_labels(line.text, trial);
    if (!labels.empty() && labels.size() != width && names_remarks(labels.back()))
      labels.pop_back();
    // LabVIEW may leave the column of times empty.
    if (labels.size() == width + 1 && labels.front() == "X_Value")
      labels.erase(labels.begin());
    // R leaves the corner out.
    if (labels.size() + 1 == width && width > 2 && are_numbered(labels, 0))
      labels.emplace(labels.begin());
    if (labels.size() == width)
      return labels;
  }
  return {};
}

/// The first cell may be the row's name.
bool are_units(const Labels &labels) {
  const auto is_unit = [](const std::string &text) {
    return known_unit(text) || (text.starts_with('[') && text.ends_with(']'));
  };
  return labels.size() > 1 && is_unit(labels.back()) &&
         std::all_of(labels.begin() + 1, labels.end(),
                     [&](const std::string &text) { return text.empty() || is_unit(text); });
}

/// A header should name its first column, and give numbers for the others.
int merit_as_header(const Labels &labels) {
  const std::size_t first = std::min<std::size_t>(labels.size() / 2, 3);
  const auto is_named = [](const std::string &text) {
    const Label label(text);
    return !label.number && label.quantity != Quantity::unknown;
  };
  return (are_numbered(labels, first) ? 2 : 0) +
         (std::any_of(labels.begin(), labels.begin() + static_cast<std::ptrdiff_t>(first), is_named)
              ? 1
              : 0);
}

void refuse_ragged_header(const TextLine &line, std::size_t width, char separator,
                          const Array &array) {
  const Labels labels = split_labels(line.text, separator);
  if (labels.size() > 2 && merit_as_header(labels) == 3)
    throw InputError(fmt::format(
        "{}, row {}, column {}: the header has {} cells, but the row below it has {}", array.source,
        line.number, std::min(labels.size(), width) + 1, labels.size(), width));
}

} // namespace

bool names_remarks(std::string_view label) {
  static const std::regex names(R"((comment|note|remark)s?|kommentar)", std::regex::icase);
  return label.size() < longest_pattern_text && std::regex_match(label.begin(), label.end(), names);
}

bool are_numbered(std::span<const std::string> labels, std::size_t first) {
  std::optional<double> before;
  bool varies = false;
  bool is_count = true;
  for (const std::string &text : labels.subspan(std::min(first, labels.size()))) {
    const Label label(text);
    if (!label.number)
      return false;
    varies = varies || (before && *label.number != *before);
    is_count = is_count && label.is_suffix && *label.number == std::round(*label.number) &&
               (!before || std::abs(*label.number - *before) == 1.0);
    before = label.number;
  }
  return varies && !is_count;
}

void read_preamble(std::span<const TextLine> lines, std::size_t width, char separator,
                   Array &array) {
  static const std::regex length_unit(R"(\W*length unit\W+(\S+)\W*)", std::regex::icase);
  int best = -1;
  for (const TextLine &line : lines) {
    if (std::smatch match;
        line.text.size() < longest_pattern_text && std::regex_match(line.text, match, length_unit))
      array.length_unit = known_unit(match.str(1)).value_or(match.str(1));
    Labels labels = labels_of(line, width, separator);
    if (labels.empty())
      continue;
    array.header_rows.push_back(labels);
    if (are_units(labels)) {
      array.units.clear();
      for (const std::string &text : labels)
        array.units.push_back(known_unit(text).value_or(Label(text).unit));
    } else if (const int merit = merit_as_header(labels); merit >= best) {
      best = merit;
      array.labels = std::move(labels);
      array.header_line = line.number;
    }
  }
  if (array.labels.empty() && !lines.empty())
    refuse_ragged_header(lines.back(), width, separator, array);
}

} // namespace kickbeam::io
