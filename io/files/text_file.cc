#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/text_file.h>

#include <boost/locale/utf.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <iterator>
#include <sstream>
#include <system_error>
#include <utility>

namespace kickbeam::io {
namespace {

constexpr std::size_t chunk_bytes = 65536;

[[noreturn]] void refuse_size(const std::string &name, std::size_t max_bytes) {
  throw InputError(fmt::format("{}: the file is larger than the limit of {:g} MiB", name,
                               static_cast<double>(max_bytes) / mebibyte));
}

bool is_ascii(std::string_view text) {
  std::uint64_t bits = 0;
  for (std::uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    bits |= word;
  }
  for (const char byte : text)
    bits |= static_cast<unsigned char>(byte);
  return (bits & 0x8080'8080'8080'8080U) == 0;
}

void append_utf8(std::string &text, char32_t code) {
  namespace utf = boost::locale::utf;
  utf::utf_traits<char>::encode(utf::is_valid_codepoint(code) ? code : 0xFFFD,
                                std::back_inserter(text));
}

std::string from_windows_1252(std::string_view bytes) {
  // The code page is Latin-1 but for the bytes 0x80 to 0x9F.
  constexpr std::u32string_view extras = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD"
                                         U"\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string text;
  for (const char byte : bytes) {
    const char32_t code = static_cast<unsigned char>(byte);
    append_utf8(text, code >= 0x80 && code < 0xA0 ? extras[code - 0x80] : code);
  }
  return text;
}

} // namespace

std::unique_ptr<std::istream> open_for_reading(const std::filesystem::path &file,
                                               std::size_t max_bytes) {
  std::error_code error;
  if (std::filesystem::is_directory(file, error))
    throw InputError(fmt::format("{}: cannot be read: it is a folder", file.string()));
  if (const auto size = std::filesystem::file_size(file, error); !error && size > max_bytes)
    refuse_size(file.string(), max_bytes);
  auto stream = std::make_unique<std::ifstream>(file, std::ios::binary);
  if (!*stream)
    throw InputError(fmt::format("{}: cannot be read: {}", file.string(),
                                 std::generic_category().message(errno)));
  return stream;
}

std::string ChunkSource::next() {
  std::string chunk(chunk_bytes, '\0');
  stream->read(chunk.data(), chunk_bytes);
  if (stream->bad())
    throw InputError(fmt::format("{}: reading it failed after {} bytes", name, bytes_read));
  chunk.resize(stream->gcount());
  bytes_read += chunk.size();
  if (bytes_read > max_bytes)
    refuse_size(name, max_bytes);
  return chunk;
}

LineReader::LineReader(const std::filesystem::path &file, std::size_t max_bytes)
    : LineReader(open_for_reading(file, max_bytes), file.string(), max_bytes) {}

LineReader::LineReader(std::unique_ptr<std::istream> stream, std::string name,
                       std::size_t max_bytes)
    : source_{std::move(stream), std::move(name), max_bytes} {}

bool LineReader::read(std::string &line) {
  line.clear();
  if (follows_carriage_return_ && has_more() && buffer_[position_] == '\n')
    ++position_;
  follows_carriage_return_ = false;
  if (!has_more())
    return false;
  ++line_number_;
  for (has_line_end_ = false; !has_line_end_ && has_more();)
    has_line_end_ = take_until_line_end(line);
  if (!is_ascii(line)) {
    constexpr std::string_view byte_order_mark = "\uFEFF";
    std::string_view content = line;
    while (content.starts_with(byte_order_mark))
      content.remove_prefix(byte_order_mark.size());
    line = valid_utf8(content) == content ? std::string(content) : from_windows_1252(content);
  }
  return true;
}

/// Whether the line's end was in the buffer.
bool LineReader::take_until_line_end(std::string &line) {
  // The string ends in a NUL of its own.
  const char *const first = buffer_.c_str() + position_;
  const char *const last = first + std::strcspn(first, "\r\n");
  line.append(first, last);
  position_ = last - buffer_.c_str();
  if (line.size() > max_line_bytes)
    throw InputError(fmt::format("{}, line {}: the line is longer than the limit of {} MiB", name(),
                                 line_number_, max_line_bytes / mebibyte));
  if (position_ == buffer_.size())
    return false;
  if (*last == '\0')
    throw InputError(fmt::format("{}, line {}: this is not a text file: it holds a NUL byte",
                                 name(), line_number_));
  follows_carriage_return_ = *last == '\r';
  ++position_;
  return true;
}

bool LineReader::has_more() {
  while (position_ == buffer_.size()) {
    const bool is_first = source_.bytes_read == 0;
    std::string chunk = source_.next();
    if (chunk.empty())
      return false;
    if (is_first)
      detect_encoding(chunk);
    buffer_ = unit_bytes_ == 1 ? std::move(chunk) : from_wide_units(chunk);
    position_ = 0;
  }
  return true;
}

std::string LineReader::from_wide_units(std::string_view bytes) {
  const std::size_t width = unit_bytes_;
  if (bytes.size() % width != 0)
    throw InputError(fmt::format("{}: it begins as UTF-{} text, but ends within a character",
                                 name(), 8 * width));
  std::string text;
  for (; !bytes.empty(); bytes.remove_prefix(width)) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i)
      unit = unit << 8U | static_cast<unsigned char>(bytes[is_big_endian_ ? i : width - 1 - i]);
    append_unit(text, unit);
  }
  return text;
}

/// A pair of surrogates may straddle two chunks.
void LineReader::append_unit(std::string &text, char32_t unit) {
  const char32_t high = std::exchange(high_surrogate_, 0);
  if (high != 0 && unit >= 0xDC00 && unit < 0xE000)
    return append_utf8(text, 0x10000 + ((high - 0xD800) << 10U) + (unit - 0xDC00));
  if (high != 0)
    append_utf8(text, high);
  if (unit >= 0xD800 && unit < 0xDC00)
    high_surrogate_ = unit;
  else
    append_utf8(text, unit);
}

/// By the byte-order mark, or else by the zero bytes that an ASCII first letter has.
void LineReader::detect_encoding(std::string_view start) {
  const auto is_zero = [start](std::size_t i) { return i < start.size() && start[i] == '\0'; };
  is_big_endian_ = is_zero(0) || start.starts_with("\xFE\xFF");
  if (is_big_endian_)
    unit_bytes_ = is_zero(1) ? 4 : 2;
  else if (is_zero(1) || start.starts_with("\xFF\xFE"))
    unit_bytes_ = is_zero(2) && is_zero(3) ? 4 : 2;
}

std::string read_bytes(const std::filesystem::path &file, std::size_t max_bytes) {
  ChunkSource source{open_for_reading(file, max_bytes), file.string(), max_bytes};
  std::string bytes;
  for (std::string chunk = source.next(); !chunk.empty(); chunk = source.next())
    bytes += chunk;
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string &name) {
  LineReader reader(std::make_unique<std::istringstream>(std::string(bytes)), name, bytes.size());
  std::string text;
  for (std::string line; reader.read(line);)
    text.append(line) += '\n';
  return text;
}

std::string read_text(const std::filesystem::path &file, std::size_t max_bytes) {
  return decode_text(read_bytes(file, max_bytes), file.string());
}

} // namespace kickbeam::io
