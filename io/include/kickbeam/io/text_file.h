#pragma once

// Reading users' files. Every failure is an InputError that names the file.

#include <cstddef>
#include <filesystem>
#include <istream>
#include <memory>
#include <string>
#include <string_view>

namespace kickbeam::io {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20U;

/// For binary reading. A larger file than @p max_bytes is refused.
std::unique_ptr<std::istream> open_for_reading(const std::filesystem::path &file,
                                               std::size_t max_bytes);

/// The bytes of a file or pipe, as they are. A larger one than @p max_bytes is refused.
std::string read_bytes(const std::filesystem::path &file, std::size_t max_bytes);

/// A stream in pieces, up to a limit. All pieces but the last are whole chunks.
struct ChunkSource {
  std::unique_ptr<std::istream> stream;
  std::string name;
  std::size_t max_bytes;
  std::size_t bytes_read = 0;

  std::string next();
};

/// Gives the lines of a text as UTF-8, in memory that does not grow with the text. It reads UTF-8,
/// UTF-16 and UTF-32, with or without a byte-order mark, and takes a line that is not valid UTF-8
/// as Windows-1252. Lines end in LF, CRLF or CR. A NUL, the mark of a binary file, is refused.
class LineReader {
public:
  static constexpr std::size_t max_line_bytes = 16 * mebibyte;

  LineReader(const std::filesystem::path &file, std::size_t max_bytes);

  /// From a stream, which messages call @p name.
  LineReader(std::unique_ptr<std::istream> stream, std::string name, std::size_t max_bytes);

  /// Puts the next line, without its ending, in @p line. False at the end of the text.
  bool read(std::string &line);

  /// That of the line last read, from 1.
  std::size_t line_number() const { return line_number_; }

  /// Whether that line had an ending, as the last one of a file that is cut short has not.
  bool has_line_end() const { return has_line_end_; }

  const std::string &name() const { return source_.name; }

private:
  bool take_until_line_end(std::string &line);
  bool has_more();
  void detect_encoding(std::string_view start);
  std::string from_wide_units(std::string_view bytes);
  void append_unit(std::string &text, char32_t unit);

  ChunkSource source_;
  std::size_t unit_bytes_ = 1;
  bool is_big_endian_ = false;
  std::string buffer_;
  std::size_t position_ = 0;
  std::size_t line_number_ = 0;
  char32_t high_surrogate_ = 0;
  bool follows_carriage_return_ = false;
  bool has_line_end_ = true;
};

/// All that a LineReader gives for @p bytes, with LF after each line.
std::string decode_text(std::string_view bytes, const std::string &name);

/// The same for a file.
std::string read_text(const std::filesystem::path &file, std::size_t max_bytes);

} // namespace kickbeam::io
