#pragma once

// deal.II, Trilinos and MPI bring some two hundred shared libraries, which take longer to load than
// most commands take to run. So the code that calls each is a plug-in, which is loaded on first use
// and exports one table of functions.

#include <kickbeam/general/fork_guard.h>

#include <string_view>

/// Begins the definition of a plug-in's table.
#define KICKBEAM_PLUGIN_TABLE extern "C" [[gnu::visibility("default")]] const

namespace kickbeam {

struct PluginName {
  /// The file is kickbeam_NAME-1.so, and the table kickbeam_NAME. The number is that of the
  /// tables' layout, since a user's program may outlive the installation that it was built with.
  std::string_view name;
  /// What needs it, for the message: "the finite element model".
  std::string_view user;
};

/// The address of its table. Throws ComputationError if it, or a library of its own, is missing.
const void *load_plugin(const PluginName &plugin);

template <typename Table>
const Table &plugin() {
  const ForkGuard guard;
  static const void *const table = load_plugin(Table::plugin_name);
  return *static_cast<const Table *>(table);
}

} // namespace kickbeam
