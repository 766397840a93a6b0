#include "files/memory_file.h"

#include <sys/mman.h>

#include <cerrno>
#include <system_error>

namespace kickbeam::io {

FileDescriptor memory_file(std::string_view content) {
  FileDescriptor file(::memfd_create("kickbeam", MFD_CLOEXEC));
  if (!file.is_open())
    throw std::system_error(errno, std::generic_category());
  for (std::size_t done = 0; done < content.size();) {
    const ssize_t count = ::pwrite(file.number(), content.data() + done, content.size() - done,
                                   static_cast<off_t>(done));
    if (count < 0)
      throw std::system_error(errno, std::generic_category());
    done += count;
  }
  return file;
}

std::string content_of(const FileDescriptor &file) {
  std::string content(::lseek(file.number(), 0, SEEK_END), '\0');
  if (::pread(file.number(), content.data(), content.size(), 0) < std::ssize(content))
    throw std::system_error(EIO, std::generic_category());
  return content;
}

} // namespace kickbeam::io
