#pragma once

#include <chrono>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace kickbeam::io {

/// All that some results depend on, by name. Names have no blanks, and values are one line.
using Settings = std::map<std::string, std::string>;

/// A short stand-in for a long setting, such as a mesh.
std::string digest(std::string_view bytes);

/// The finished items of a long run, in a text file that only grows: a header with the format
/// version and the settings, then a line with a checksum for each item. Whenever the process dies,
/// the file is whole but for its last line. It is locked while this object lives.
class Checkpoint {
public:
  struct Format {
    std::string command;
    long version;
    /// What a line is of: "cell".
    std::string item;
    /// The last line of the header, which names the fields.
    std::string columns;
  };

  /// Creates the file, empty, if there is none. Throws InputError if another run is using it.
  Checkpoint(std::filesystem::path file, Format format, Settings settings);

  Checkpoint(const Checkpoint &) = delete;
  Checkpoint &operator=(const Checkpoint &) = delete;
  ~Checkpoint();

  const std::filesystem::path &path() const { return file_; }

  /// Begins with no items. If the file held unfinished work, that is first copied to the path that
  /// is returned; otherwise the path is empty.
  std::filesystem::path restart();

  /// Goes on with the items in the file, which next() gives. Both throw InputError, and leave the
  /// file alone, if it is damaged, of a newer format or from other settings.
  void resume();

  /// The fields of the next item. Once there is none, further ones may be appended.
  std::optional<std::string> next();

  /// Throws the same error for the item that was read last.
  [[noreturn]] void refuse_item() const;

  /// Removes that item and all after it, so that further ones may be appended.
  void drop_from_last_item();

  /// The text of the header, of an item with these @p fields, and of the mark of a complete run.
  std::string header() const;
  static std::string line(std::string_view fields);
  static std::string ending();

  /// Throws ComputationError, with the system's reason, if the @p lines cannot be written.
  void append(std::string_view lines);

  /// Appends the ending, unless items of an earlier run are left unread.
  void mark_complete();

private:
  void open_and_lock();
  bool read_header();
  bool read_line();
  void cut_to(std::size_t bytes);
  [[noreturn]] void refuse(std::string_view cause) const;
  [[noreturn]] void fail_to_write() const;

  std::filesystem::path file_;
  Format format_;
  Settings settings_;
  int descriptor_ = -1;
  std::chrono::steady_clock::time_point last_sync_ = std::chrono::steady_clock::now();

  /// It is open for as long as items are being read.
  std::ifstream stream_;
  std::string line_;
  std::size_t line_number_ = 0;
  std::size_t line_start_ = 0;
  std::size_t bytes_read_ = 0;
};

} // namespace kickbeam::io
