#pragma once

#include <kickbeam/general/plugin.h>

#include <matio.h>

#include <memory>
#include <mutex>

namespace kickbeam::io {

/// The functions of matio, which brings HDF5 and forty other libraries.
struct Matio {
  static constexpr PluginName plugin_name{"matio", "a MATLAB file"};

  decltype(&Mat_Close) close;
  decltype(&Mat_CreateVer) create;
  decltype(&Mat_GetVersion) version;
  decltype(&Mat_LogInitFunc) set_log;
  decltype(&Mat_Open) open;
  decltype(&Mat_SizeOf) size_of;
  decltype(&Mat_VarCreate) create_variable;
  decltype(&Mat_VarCreateStruct) create_struct;
  decltype(&Mat_VarFree) free_variable;
  decltype(&Mat_VarGetNumberOfFields) field_count;
  decltype(&Mat_VarGetStructFieldByIndex) field;
  decltype(&Mat_VarRead) read;
  decltype(&Mat_VarReadNextInfo) read_next_info;
  decltype(&Mat_VarSetCell) set_cell;
  decltype(&Mat_VarSetStructFieldByIndex) set_field;
  decltype(&Mat_VarWrite) write;
  /// A real matrix of a file of version 7.3, by its path in HDF5; null if there is none. matio
  /// itself gives up at the first variable that it does not know, such as a function handle.
  matvar_t *(*read_by_path)(const char *file, const char *path);
};

inline const Matio &matio() {
  return plugin<Matio>();
}

/// Neither matio nor HDF5 serves two threads at once.
class MatioLock {
  static inline std::mutex library_;
  ForkGuard guard_;
  std::lock_guard<std::mutex> lock_{library_};
};

using MatFile = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

} // namespace kickbeam::io
