#pragma once

#include <kickbeam/general/plugin.h>

#include <optional>
#include <string>

namespace kickbeam::analysis {

struct Message {
  /// The other rank.
  int rank = 0;
  int tag = 0;
  std::string bytes{};
};

/// What MPI does for us, among all ranks.
struct Messages {
  static constexpr PluginName plugin_name{"mpi", "a run under mpirun"};

  /// Gives our @p rank and the @p count of all.
  void (*start)(int &rank, int &count);
  void (*finish)();
  void (*broadcast)(std::string &bytes, int source);
  int (*least)(int value);
  void (*send)(const Message &message);
  /// From one rank, or from any.
  Message (*receive)(std::optional<int> source);
};

} // namespace kickbeam::analysis
