#pragma once

#include "files/file_descriptor.h"

#include <string>
#include <string_view>

namespace kickbeam::io {

/// A file without a name. Unlike a pipe it never blocks. Both throw std::system_error.
FileDescriptor memory_file(std::string_view content = {});
std::string content_of(const FileDescriptor &file);

} // namespace kickbeam::io
