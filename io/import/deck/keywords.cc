#include "import/deck/keywords.h"

#include <kickbeam/io/text.h>

#include <algorithm>

namespace kickbeam::io {

std::vector<std::string_view> deck_fields(std::string_view line) {
  std::vector<std::string_view> fields;
  for (std::size_t first = 0, last = 0; first < line.size(); first = last + 1) {
    last = std::min(line.find(',', first), line.size());
    fields.push_back(trim(line.substr(first, last - first)));
  }
  return fields;
}

std::string folded_keyword(std::string_view text) {
  std::string word = lower_case(text);
  std::erase(word, ' ');
  return word;
}

std::optional<std::string> keyword_option(const std::vector<std::string_view> &fields,
                                          std::string_view name) {
  for (const std::string_view field : fields)
    if (const std::size_t equals = field.find('=');
        equals != std::string_view::npos && folded_keyword(field.substr(0, equals)) == name) {
      std::string value(trim(field.substr(equals + 1)));
      std::erase(value, '"');
      return value;
    }
  return std::nullopt;
}

} // namespace kickbeam::io
