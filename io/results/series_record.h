#pragma once

// The hidden file in which a subfolder remembers which of its files are ours.

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <utility>

namespace kickbeam::io {

inline constexpr std::string_view series_record_name = ".kickbeam-series";

/// The name of each file, with the size it was given.
using SeriesRecord = std::set<std::pair<std::string, std::uintmax_t>>;

std::string to_text(const SeriesRecord &record);

/// The recorded files that are still in @p subfolder with their size. A record that is missing,
/// damaged or of a later format vouches for none.
SeriesRecord recorded_files(const std::filesystem::path &subfolder);

} // namespace kickbeam::io
