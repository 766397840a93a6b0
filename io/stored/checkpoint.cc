#include <kickbeam/general/errors.h>
#include <kickbeam/io/checkpoint.h>
#include <kickbeam/io/text.h>

#include <boost/crc.hpp>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <thread>

namespace kickbeam::io {
namespace {

constexpr std::string_view checkpoint_end = "complete";

/// The ranks of a killed mpirun take a moment to go, and hold the lock until then.
constexpr std::chrono::milliseconds between_attempts(100);
constexpr int lock_attempts = 30;

/// What has been written outlives the process. Outliving the machine is slow, so that is seldom.
constexpr std::chrono::seconds between_syncs(10);

std::string signature_of(const Checkpoint::Format &format) {
  return fmt::format("kickbeam {} checkpoint ", format.command);
}

bool holds_unfinished_work(const std::filesystem::path &file) {
  std::ifstream stream(file, std::ios::binary | std::ios::ate);
  if (stream.tellg() == 0)
    return false;
  const std::string ending = fmt::format("\n{}\n", checkpoint_end);
  std::string found(ending.size(), '\0');
  const auto size = static_cast<std::streamsize>(ending.size());
  stream.seekg(-size, std::ios::end).read(found.data(), size);
  return found != ending;
}

} // namespace

std::string digest(std::string_view bytes) {
  boost::crc_32_type checksum;
  checksum.process_bytes(bytes.data(), bytes.size());
  return fmt::format("{:08x}", checksum.checksum());
}

Checkpoint::Checkpoint(std::filesystem::path file, Format format, Settings settings)
    : file_(std::move(file)), format_(std::move(format)), settings_(std::move(settings)) {
  std::error_code reported_by_open;
  std::filesystem::create_directories(file_.parent_path(), reported_by_open);
  open_and_lock();
}

Checkpoint::~Checkpoint() {
  ::close(descriptor_);
}

/// A file system without locks is no obstacle.
void Checkpoint::open_and_lock() {
  for (int attempt = 0; attempt < lock_attempts; ++attempt) {
    // Opened anew each time, since the other run replaces the file when it is complete.
    descriptor_ = ::open(file_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor_ < 0)
      fail_to_write();
    if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
      return;
    ::close(descriptor_);
    std::this_thread::sleep_for(between_attempts);
  }
  throw InputError(fmt::format("{} is in use by another run. Wait for it, or choose another --out",
                               file_.string()));
}

std::filesystem::path Checkpoint::restart() {
  std::filesystem::path copy;
  if (holds_unfinished_work(file_)) {
    std::error_code error;
    int number = 0;
    do
      copy = fmt::format("{}.{}", file_.string(), ++number);
    while (std::filesystem::exists(std::filesystem::symlink_status(copy, error)));
    if (!std::filesystem::copy_file(file_, copy, error))
      throw ComputationError(fmt::format("cannot write {}: {}", copy.string(), error.message()));
  }
  cut_to(0);
  append(header());
  return copy;
}

std::string Checkpoint::header() const {
  std::string text = fmt::format("{}{}\n", signature_of(format_), format_.version);
  for (const auto &[name, value] : settings_)
    text += fmt::format("{} {}\n", name, value);
  return text + format_.columns + '\n';
}

std::string Checkpoint::line(std::string_view fields) {
  return fmt::format("{} {}\n", fields, digest(fields));
}

std::string Checkpoint::ending() {
  return fmt::format("{}\n", checkpoint_end);
}

/// False for a last line without its ending, which a kill has cut off.
bool Checkpoint::read_line() {
  // A sample with the most probes has a few tens of megabytes.
  constexpr std::size_t longest_line = std::size_t{1} << 28;
  ++line_number_;
  line_start_ = bytes_read_;
  line_.clear();
  for (std::array<char, 4096> buffer{}; line_.size() < longest_line; stream_.clear()) {
    stream_.getline(buffer.data(), buffer.size());
    const auto count = static_cast<std::size_t>(stream_.gcount());
    bytes_read_ += count;
    line_.append(buffer.data(), stream_.good() ? count - 1 : count);
    if (stream_.good() && line_.ends_with('\r'))
      line_.pop_back();
    if (stream_.good() || stream_.eof())
      return stream_.good();
    if (count == 0)
      break;
  }
  refuse("this is not a line of a checkpoint, or it cannot be read");
}

/// False if the file ends within the header, and so holds no work.
bool Checkpoint::read_header() {
  const auto refuse_setting = [this](std::string_view name, std::string_view there,
                                     std::string_view here) {
    const auto show = [](std::string_view value) { return value.empty() ? "unset" : quote(value); };
    refuse(fmt::format("the checkpoint is from other settings: {} was {} and is now {}. Repeat the "
                       "interrupted command, or leave out --resume to start afresh",
                       quote(name), show(there), show(here)));
  };
  if (!read_line() && header().starts_with(line_))
    return false;
  const std::string signature = signature_of(format_);
  if (!line_.starts_with(signature))
    refuse("this is not a checkpoint of kickbeam " + format_.command);
  if (const std::string version = line_.substr(signature.size());
      parse_integer(version) != format_.version)
    refuse(fmt::format("the checkpoint has format {}, but this kickbeam reads only format {}",
                       quote(version), format_.version));

  Settings missing = settings_;
  while (read_line()) {
    if (line_ == format_.columns) {
      if (!missing.empty())
        refuse_setting(missing.begin()->first, "", missing.begin()->second);
      return true;
    }
    const std::string name = line_.substr(0, line_.find(' '));
    const std::string_view value = trim(std::string_view(line_).substr(name.size()));
    if (missing[name] != value)
      refuse_setting(name, value, missing[name]);
    missing.erase(name);
  }
  return false;
}

void Checkpoint::resume() {
  stream_.open(file_, std::ios::binary);
  if (read_header())
    return;
  stream_.close();
  cut_to(0);
  append(header());
}

std::optional<std::string> Checkpoint::next() {
  if (!stream_.is_open())
    return std::nullopt;
  if (!read_line() || line_ == checkpoint_end) {
    drop_from_last_item();
    return std::nullopt;
  }
  std::string fields = line_.substr(0, line_.rfind(' '));
  if (line(fields) != line_ + '\n')
    refuse_item();
  return fields;
}

void Checkpoint::drop_from_last_item() {
  stream_.close();
  cut_to(line_start_);
}

void Checkpoint::append(std::string_view lines) {
  while (!lines.empty()) {
    const ssize_t written = ::write(descriptor_, lines.data(), lines.size());
    if (written >= 0)
      lines.remove_prefix(static_cast<std::size_t>(written));
    else if (errno != EINTR)
      fail_to_write();
  }
  if (const auto now = std::chrono::steady_clock::now(); now - last_sync_ > between_syncs) {
    if (::fdatasync(descriptor_) != 0)
      fail_to_write();
    last_sync_ = now;
  }
}

void Checkpoint::mark_complete() {
  if (!next())
    append(ending());
}

void Checkpoint::cut_to(std::size_t bytes) {
  if (::ftruncate(descriptor_, static_cast<off_t>(bytes)) != 0)
    fail_to_write();
}

void Checkpoint::refuse(std::string_view cause) const {
  throw InputError(fmt::format("{}, line {}: {}", file_.string(), line_number_, cause));
}

void Checkpoint::refuse_item() const {
  refuse(fmt::format("this line is damaged. Delete it, and --resume computes its {} again",
                     format_.item));
}

void Checkpoint::fail_to_write() const {
  const std::string reason = std::generic_category().message(errno);
  throw ComputationError(fmt::format(
      "cannot write {}: {}. What it already holds is kept for --resume", file_.string(), reason));
}

} // namespace kickbeam::io
