#pragma once

#include <kickbeam/dynamics/map.h>

#include <chrono>
#include <filesystem>
#include <iosfwd>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// All that the cells of a map depend on, by name. Names have no blanks, and values are one line.
using MapSettings = std::map<std::string, std::string>;

/// A short stand-in for a long setting, such as a mesh.
std::string digest(std::string_view bytes);

/// The finished cells of a map, in a text file that only grows: a header with the format version
/// and the settings, then a line with a checksum for each cell. Whenever the process dies, the file
/// is whole but for its last line. It is locked while this object lives.
class MapCheckpoint {
public:
  /// Creates the file, empty, if there is none. Throws InputError if another run is using it.
  MapCheckpoint(std::filesystem::path file, MapSettings settings, std::size_t cells);

  MapCheckpoint(const MapCheckpoint &) = delete;
  MapCheckpoint &operator=(const MapCheckpoint &) = delete;
  ~MapCheckpoint();

  /// Begins with no cells. If the file held unfinished work, that is first copied to the path that
  /// is returned; otherwise the path is empty.
  std::filesystem::path restart();

  /// Goes on after the cells in the file, and returns them. Throws InputError, and leaves the file
  /// alone, if it is damaged, of a newer format or from other settings.
  std::vector<dynamics::MapCell> resume();

  /// Throws ComputationError, with the system's reason, if the cells cannot be written.
  void append(const std::vector<dynamics::MapCell> &cells);

  /// What replaces the file when the map is complete. It does not depend on the order of work.
  void write_complete(std::ostream &stream, const std::vector<dynamics::MapCell> &cells) const;

private:
  void open_and_lock();
  void cut_to(std::size_t bytes);
  void put(std::string_view text);
  [[noreturn]] void fail_to_write() const;

  std::filesystem::path file_;
  MapSettings settings_;
  std::size_t cells_;
  int descriptor_ = -1;
  std::chrono::steady_clock::time_point last_sync_ = std::chrono::steady_clock::now();
};

} // namespace kickbeam::io
