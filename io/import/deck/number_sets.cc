#include "import/deck/number_sets.h"

#include "import/deck/keywords.h"

#include <kickbeam/io/text.h>

#include <algorithm>
#include <set>

namespace kickbeam::io {
namespace {

std::string folded_set_name(std::string_view name) {
  std::string folded = folded_keyword(name);
  std::erase(folded, '"');
  return folded;
}

} // namespace

void NumberSets::add(std::string_view set, long number) {
  if (number < 1)
    return;
  std::vector<Range> &ranges = sets_[folded_set_name(set)].ranges;
  if (!ranges.empty() && ranges.back().step == 1 && ranges.back().last == number - 1)
    ranges.back().last = number;
  else
    ranges.push_back({number, number});
}

void NumberSets::add_list(std::string_view set, const std::vector<std::string_view> &fields) {
  for (const std::string_view field : fields)
    if (const std::optional<long> number = parse_integer(field))
      add(set, *number);
    else if (!field.empty())
      sets_[folded_set_name(set)].subsets.push_back(folded_set_name(field));
}

void NumberSets::add_range(std::string_view set, const std::vector<std::string_view> &fields) {
  const auto number = [&fields](std::size_t index, long otherwise) {
    return index < fields.size() && !fields[index].empty()
               ? parse_integer(fields[index]).value_or(0)
               : otherwise;
  };
  if (const Range range{number(0, 0), number(1, 0), number(2, 1)};
      range.first > 0 && range.last >= range.first && range.step > 0)
    sets_[folded_set_name(set)].ranges.push_back(range);
}

std::vector<std::size_t> NumberSets::members(std::string_view set,
                                             const std::vector<int> &numbers) const {
  std::vector<std::size_t> indices;
  std::set<std::string> visited;
  for (std::vector<std::string> waiting{folded_set_name(set)}; !waiting.empty();) {
    const auto found = sets_.find(waiting.back());
    waiting.pop_back();
    if (found == sets_.end() || !visited.insert(found->first).second)
      continue;
    const auto &[ranges, subsets] = found->second;
    waiting.insert(waiting.end(), subsets.begin(), subsets.end());
    for (const Range &range : ranges)
      for (auto number = std::lower_bound(numbers.begin(), numbers.end(), range.first);
           number != numbers.end() && *number <= range.last; ++number)
        if ((*number - range.first) % range.step == 0)
          indices.push_back(number - numbers.begin());
  }
  return indices;
}

} // namespace kickbeam::io
