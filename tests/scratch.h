#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace kickbeam::tests {

inline std::string content_of(const std::filesystem::path &file) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw std::runtime_error("cannot read " + file.string());
  std::ostringstream content;
  content << stream.rdbuf();
  return content.str();
}

/// With every @p from replaced.
inline std::string with_replaced(std::string text, const std::string &from, const std::string &to) {
  for (std::size_t place = text.find(from); place != std::string::npos;
       place = text.find(from, place + to.size()))
    text.replace(place, from.size(), to);
  return text;
}

/// An ASCII text as Windows saves "Unicode".
inline std::string as_utf16(const std::string &text) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : text)
    bytes += {letter, '\0'};
  return bytes;
}

/// A new folder, which is removed with all that it holds.
class Scratch {
public:
  Scratch() {
    std::string name = std::filesystem::temp_directory_path() / "kickbeam-test-XXXXXX";
    if (::mkdtemp(name.data()) == nullptr)
      throw std::runtime_error("cannot make " + name);
    folder = name;
  }
  Scratch(const Scratch &) = delete;
  Scratch &operator=(const Scratch &) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  std::filesystem::path put(const std::string &name, const std::string &content) const {
    std::filesystem::create_directories((folder / name).parent_path());
    std::ofstream(folder / name, std::ios::binary) << content;
    return folder / name;
  }

  std::string get(const std::string &name) const { return content_of(folder / name); }
  bool has(const std::string &name) const { return std::filesystem::exists(folder / name); }

  std::filesystem::path folder;
};

} // namespace kickbeam::tests
