#pragma once

#include <nlohmann/json_fwd.hpp>

#include <functional>
#include <string_view>

namespace kickbeam::io {

/// A kind of JSON file that the program writes and reads back.
struct JsonFormat {
  /// The values of the keys "format" and "format_version".
  std::string_view name;
  int version;
  /// For messages: "a rom.json of kickbeam reduce".
  std::string_view description;
};

/// An object that holds those two keys alone.
nlohmann::json new_json_document(const JsonFormat &format);

/// Parses @p text and hands it to @p read. Throws InputError if it is no JSON, of another format or
/// a newer version, or if @p read finds a key missing or of the wrong type.
void read_json_document(std::string_view text, const JsonFormat &format,
                        const std::function<void(const nlohmann::json &)> &read);

} // namespace kickbeam::io
