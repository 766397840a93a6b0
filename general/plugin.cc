#include <kickbeam/general/errors.h>
#include <kickbeam/general/plugin.h>

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <malloc.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

namespace kickbeam {
namespace {

/// Where the loader looks for the libraries of the program or module that holds this code.
std::vector<std::string> library_folders() {
  Dl_info symbol{};
  void *holder = nullptr;
  Dl_serinfo size{};
  if (::dladdr1(reinterpret_cast<void *>(&load_plugin), &symbol, &holder, RTLD_DL_LINKMAP) == 0 ||
      ::dlinfo(holder, RTLD_DI_SERINFOSIZE, &size) != 0)
    return {};
  std::vector<Dl_serinfo> storage(size.dls_size / sizeof(size) + 1, size);
  if (::dlinfo(holder, RTLD_DI_SERINFO, storage.data()) != 0)
    return {};
  std::vector<std::string> folders;
  const Dl_serpath *const entries = storage[0].dls_serpath;
  std::transform(entries, entries + size.dls_cnt, std::back_inserter(folders),
                 [](const Dl_serpath &entry) { return entry.dls_name; });
  return folders;
}

std::vector<std::string> plugin_folders() {
  if (const char *const chosen = ::secure_getenv("KICKBEAM_PLUGINS"); chosen && *chosen != '\0')
    return {chosen};
  std::vector<std::string> folders = library_folders();
  std::erase_if(folders, [](const std::string &folder) { return !folder.starts_with('/'); });
  folders.insert(folders.end(), {"/usr/local/lib/kickbeam", "/usr/lib/kickbeam"});
  return folders;
}

/// SuperLU_DIST, which deal.II and Trilinos load, tells malloc never to give memory back.
void restore_allocator() {
  // The C library's default, and the most that it raises its thresholds to by itself.
  constexpr int most_mappings = 65536, largest_on_heap = 32 << 20;
  ::mallopt(M_MMAP_MAX, most_mappings);
  ::mallopt(M_MMAP_THRESHOLD, largest_on_heap);
  ::mallopt(M_TRIM_THRESHOLD, 2 * largest_on_heap);
}

} // namespace

const void *load_plugin(const PluginName &plugin) {
  const std::string symbol = fmt::format("kickbeam_{}", plugin.name);
  if (const void *const linked = ::dlsym(RTLD_DEFAULT, symbol.c_str()))
    return linked;

  const std::string file = symbol + "-1.so";
  const std::vector<std::string> folders = plugin_folders();
  for (const std::filesystem::path folder : folders) {
    const std::filesystem::path path = folder / file;
    if (std::error_code ignored; !std::filesystem::exists(path, ignored))
      continue;
    void *const library = ::dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
    const void *const table = library != nullptr ? ::dlsym(library, symbol.c_str()) : nullptr;
    if (table == nullptr)
      throw ComputationError(fmt::format("{} needs {}, which cannot be loaded: {}. Install what is "
                                         "missing, or build kickbeam again",
                                         plugin.user, path.string(), ::dlerror()));
    restore_allocator();
    return table;
  }
  throw ComputationError(fmt::format(
      "{} needs the plug-in {}, which is not in {}. It is installed in lib/kickbeam: install "
      "kickbeam again, or set KICKBEAM_PLUGINS to that folder",
      plugin.user, file, fmt::join(folders, ", ")));
}

} // namespace kickbeam
