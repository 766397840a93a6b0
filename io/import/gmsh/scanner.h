#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace kickbeam::io::gmsh {

/// Reads the words and numbers of a mesh file in order. Each request says what is expected, so that
/// a failure can name it, with the file and the line or byte.
class Scanner {
public:
  /// How the numbers of a binary file are stored.
  struct Layout {
    bool is_byte_swapped = false;
    std::size_t size_bytes = 8;
  };

  Scanner(std::string_view bytes, std::string_view name) : bytes_(bytes), name_(name) {}

  /// Whether only blanks are left.
  bool is_exhausted();

  /// The next run of characters that are not blank.
  std::string_view word(std::string_view what);

  /// The rest of this line, trimmed. Binary data start right after it.
  std::string_view rest_of_line();

  /// Moves past the next occurrence of @p marker.
  void skip_past(std::string_view marker);

  /// Numbers are text again after end_binary().
  void begin_binary(const Layout &layout);
  void end_binary() { is_binary_ = false; }

  /// The format's int, size_t and double.
  long integer(std::string_view what);
  long size(std::string_view what);
  double real(std::string_view what);

  /// Throws InputError at the place of what was read last.
  [[noreturn]] void fail(std::string_view cause) const;

private:
  template <typename Number>
  Number raw(std::string_view what);

  [[noreturn]] void fail_at_end(std::string_view what) const;

  std::string_view bytes_;
  std::string_view name_;
  std::size_t next_ = 0;
  std::size_t last_ = 0;
  Layout layout_{};
  bool is_binary_ = false;
  /// From the first binary number on, lines mean nothing.
  bool has_lines_ = true;
};

} // namespace kickbeam::io::gmsh
