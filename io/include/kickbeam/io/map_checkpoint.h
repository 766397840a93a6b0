#pragma once

#include <kickbeam/dynamics/map.h>
#include <kickbeam/io/checkpoint.h>

#include <vector>

namespace kickbeam::io {

using MapSettings = Settings;

/// The Checkpoint of a map, with a line for each finished cell.
class MapCheckpoint {
public:
  /// Creates the file, empty, if there is none. Throws InputError if another run is using it.
  MapCheckpoint(std::filesystem::path file, MapSettings settings, std::size_t cells);

  /// As Checkpoint::restart().
  std::filesystem::path restart() { return file_.restart(); }

  /// Goes on after the cells in the file, and returns them. Throws InputError, and leaves the file
  /// alone, if it is damaged, of a newer format or from other settings.
  std::vector<dynamics::MapCell> resume();

  /// Throws ComputationError, with the system's reason, if the cells cannot be written.
  void append(const std::vector<dynamics::MapCell> &cells);

  /// What replaces the file when the map is complete. It does not depend on the order of work.
  void write_complete(std::ostream &stream, const std::vector<dynamics::MapCell> &cells) const;

private:
  Checkpoint file_;
  std::size_t cells_;
};

} // namespace kickbeam::io
