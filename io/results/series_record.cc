#include "results/series_record.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <fstream>

namespace kickbeam::io {
namespace {

constexpr std::string_view series_record_heading = "kickbeam series, format 1";

} // namespace

std::string to_text(const SeriesRecord &record) {
  std::string text = fmt::format("{}\n", series_record_heading);
  for (const auto &[name, size] : record)
    text += fmt::format("{} {}\n", size, name);
  return text;
}

SeriesRecord recorded_files(const std::filesystem::path &subfolder) {
  std::ifstream stream(subfolder / series_record_name);
  std::string line;
  if (!std::getline(stream, line) || line != series_record_heading)
    return {};
  SeriesRecord record;
  while (std::getline(stream, line)) {
    const std::size_t blank = line.find(' ');
    const std::optional<long> size = parse_integer(line.substr(0, blank));
    if (!size || blank == std::string::npos || line.find('/') != std::string::npos)
      continue;
    const std::string name = line.substr(blank + 1);
    std::error_code error;
    const std::uintmax_t present_size = std::filesystem::file_size(subfolder / name, error);
    if (!error && std::cmp_equal(present_size, *size))
      record.emplace(name, present_size);
  }
  return record;
}

} // namespace kickbeam::io
