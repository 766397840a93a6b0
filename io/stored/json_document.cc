#include <kickbeam/general/errors.h>
#include <kickbeam/io/json_document.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace kickbeam::io {
namespace {

nlohmann::json parse_shallow_json(std::string_view text) {
  static constexpr int max_depth = 16;
  const auto limit_depth = [](int depth, nlohmann::json::parse_event_t, nlohmann::json &) {
    if (depth > max_depth)
      throw InputError(fmt::format("it is nested more than {} levels deep", max_depth));
    return true;
  };
  return nlohmann::json::parse(text.begin(), text.end(), limit_depth);
}

void require_known_format(const nlohmann::json &root, const JsonFormat &format) {
  if (!root.is_object() || root.value("format", nlohmann::json()) != format.name)
    throw InputError(fmt::format("it is not {}", format.description));
  const nlohmann::json &version = root.at("format_version");
  if (!version.is_number_integer() || version < 1)
    throw InputError("its format version is damaged");
  if (version > format.version)
    throw InputError(
        fmt::format("it has format version {}, and this program reads up to {}; use a newer "
                    "kickbeam",
                    version.dump(), format.version));
}

} // namespace

nlohmann::json new_json_document(const JsonFormat &format) {
  return {{"format", format.name}, {"format_version", format.version}};
}

void read_json_document(std::string_view text, const JsonFormat &format,
                        const std::function<void(const nlohmann::json &)> &read) {
  try {
    const nlohmann::json root = parse_shallow_json(text);
    require_known_format(root, format);
    read(root);
  } catch (const nlohmann::json::exception &error) {
    // The library's message begins with its own code in brackets.
    const std::string_view message = error.what();
    throw InputError("it is damaged: " + valid_utf8(message.substr(message.find("] ") + 2, 200)));
  }
}

} // namespace kickbeam::io
