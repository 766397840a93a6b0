#pragma once

#include <unistd.h>

#include <utility>

namespace kickbeam::io {

/// Owns an open file of the operating system, or the −1 of a failed attempt.
class FileDescriptor {
public:
  explicit FileDescriptor(int number) : number_(number) {}
  FileDescriptor(FileDescriptor &&other) noexcept : number_(std::exchange(other.number_, -1)) {}
  FileDescriptor &operator=(FileDescriptor &&) = delete;

  ~FileDescriptor() {
    if (is_open())
      ::close(number_);
  }

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }

private:
  int number_;
};

} // namespace kickbeam::io
