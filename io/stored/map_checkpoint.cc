#include <kickbeam/io/map_checkpoint.h>
#include <kickbeam/io/text.h>

#include <boost/crc.hpp>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <system_error>
#include <thread>

namespace kickbeam::io {
namespace {

constexpr std::string_view checkpoint_signature = "kickbeam map checkpoint ";
constexpr long checkpoint_version = 1;
constexpr std::string_view checkpoint_columns =
    "index regime period lyapunov lyapunov_error velocity checksum";
constexpr std::string_view checkpoint_end = "complete";
/// In the place of the regime.
constexpr std::string_view failed_cell = "failed";

/// The ranks of a killed mpirun take a moment to go, and hold the lock until then.
constexpr std::chrono::milliseconds between_attempts(100);
constexpr int lock_attempts = 30;

/// What has been written outlives the process. Outliving the machine is slow, so that is seldom.
constexpr std::chrono::seconds between_syncs(10);

std::string checkpoint_header(const MapSettings &settings) {
  std::string header = fmt::format("{}{}\n", checkpoint_signature, checkpoint_version);
  for (const auto &[name, value] : settings)
    header += fmt::format("{} {}\n", name, value);
  return fmt::format("{}{}\n", header, checkpoint_columns);
}

std::string checkpoint_line(const dynamics::MapCell &cell) {
  const std::string fields = fmt::format(
      "{} {} {} {} {} {}", cell.index, cell.has_failed ? failed_cell : name(cell.regime),
      cell.period, format_number(cell.lyapunov.value), format_number(cell.lyapunov.error),
      format_number(cell.velocity));
  return fmt::format("{} {}\n", fields, digest(fields));
}

/// None unless writing the cell gives @p line again, checksum and all.
std::optional<dynamics::MapCell> parse_checkpoint_line(const std::string &line) {
  std::array<std::string, 6> fields;
  std::istringstream stream(line);
  for (std::string &field : fields)
    stream >> field;
  dynamics::MapCell cell{
      .index = static_cast<std::size_t>(parse_integer(fields[0]).value_or(0)),
      .period = static_cast<int>(parse_integer(fields[2]).value_or(0)),
      .lyapunov = {parse_number(fields[3]).value_or(0.0), parse_number(fields[4]).value_or(0.0)},
      .velocity = parse_number(fields[5]).value_or(0.0),
      .has_failed = fields[1] == failed_cell};
  using dynamics::Regime;
  for (const Regime regime :
       {Regime::periodic, Regime::chaotic, Regime::quasiperiodic, Regime::rest})
    if (fields[1] == name(regime))
      cell.regime = regime;
  return checkpoint_line(cell) == line + '\n' ? std::optional(cell) : std::nullopt;
}

/// Reads the whole lines of a checkpoint. A last line without its ending was cut off by a kill.
class CheckpointReader {
public:
  explicit CheckpointReader(const std::filesystem::path &file)
      : file_(file), stream_(file, std::ios::binary) {}

  /// False if the file ends within the header, and so holds no work.
  bool read_header(const MapSettings &expected) {
    const bool has_first_line = read_line();
    if (!has_first_line && checkpoint_header(expected).starts_with(line_))
      return false;
    if (!line_.starts_with(checkpoint_signature))
      fail("this is not a checkpoint of kickbeam map");
    if (const std::string version = line_.substr(checkpoint_signature.size());
        parse_integer(version) != checkpoint_version)
      fail(fmt::format("the checkpoint has format {}, but this kickbeam reads only format {}",
                       quote(version), checkpoint_version));

    MapSettings missing = expected;
    while (read_line()) {
      if (line_ == checkpoint_columns) {
        if (!missing.empty())
          fail_on_setting(missing.begin()->first, "", missing.begin()->second);
        return true;
      }
      const std::string name = line_.substr(0, line_.find(' '));
      const std::string_view value = trim(std::string_view(line_).substr(name.size()));
      if (missing[name] != value)
        fail_on_setting(name, value, missing[name]);
      missing.erase(name);
    }
    return false;
  }

  std::vector<dynamics::MapCell> read_cells(std::size_t count) {
    std::vector<dynamics::MapCell> cells;
    std::vector<bool> is_known(count);
    for (kept_bytes_ = bytes_; read_line() && line_ != checkpoint_end; kept_bytes_ = bytes_) {
      const std::optional<dynamics::MapCell> cell = parse_checkpoint_line(line_);
      if (!cell || cell->index >= count || is_known[cell->index])
        fail("this line is damaged. Delete it, and --resume computes its cell again");
      is_known[cell->index] = true;
      cells.push_back(*cell);
    }
    return cells;
  }

  /// Up to the end of the last cell.
  std::size_t kept_bytes() const { return kept_bytes_; }

private:
  bool read_line() {
    ++line_number_;
    std::array<char, 1024> buffer{};
    stream_.getline(buffer.data(), buffer.size());
    bytes_ += static_cast<std::size_t>(stream_.gcount());
    line_ = buffer.data();
    if (line_.ends_with('\r'))
      line_.pop_back();
    if (stream_.fail() && !stream_.eof())
      fail("this is not a line of a checkpoint, or it cannot be read");
    return !stream_.eof();
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}, line {}: {}", file_.string(), line_number_, cause));
  }

  [[noreturn]] void fail_on_setting(std::string_view name, std::string_view there,
                                    std::string_view here) const {
    const auto show = [](std::string_view value) { return value.empty() ? "unset" : quote(value); };
    fail(fmt::format("the checkpoint is from other settings: {} was {} and is now {}. Repeat the "
                     "interrupted command, or leave out --resume to start afresh",
                     quote(name), show(there), show(here)));
  }

  const std::filesystem::path &file_;
  std::ifstream stream_;
  std::string line_;
  std::size_t line_number_ = 0;
  std::size_t bytes_ = 0;
  std::size_t kept_bytes_ = 0;
};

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

MapCheckpoint::MapCheckpoint(std::filesystem::path file, MapSettings settings, std::size_t cells)
    : file_(std::move(file)), settings_(std::move(settings)), cells_(cells) {
  std::error_code reported_by_open;
  std::filesystem::create_directories(file_.parent_path(), reported_by_open);
  open_and_lock();
}

MapCheckpoint::~MapCheckpoint() {
  ::close(descriptor_);
}

/// A file system without locks is no obstacle.
void MapCheckpoint::open_and_lock() {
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
  throw InputError(fmt::format("{} is in use by another map. Wait for it, or choose another --out",
                               file_.string()));
}

std::filesystem::path MapCheckpoint::restart() {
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
  put(checkpoint_header(settings_));
  return copy;
}

std::vector<dynamics::MapCell> MapCheckpoint::resume() {
  CheckpointReader reader(file_);
  if (!reader.read_header(settings_)) {
    cut_to(0);
    put(checkpoint_header(settings_));
    return {};
  }
  std::vector<dynamics::MapCell> cells = reader.read_cells(cells_);
  cut_to(reader.kept_bytes());
  return cells;
}

void MapCheckpoint::append(const std::vector<dynamics::MapCell> &cells) {
  std::string lines;
  for (const dynamics::MapCell &cell : cells)
    lines += checkpoint_line(cell);
  put(lines);
  if (const auto now = std::chrono::steady_clock::now(); now - last_sync_ > between_syncs) {
    if (::fdatasync(descriptor_) != 0)
      fail_to_write();
    last_sync_ = now;
  }
}

void MapCheckpoint::write_complete(std::ostream &stream,
                                   const std::vector<dynamics::MapCell> &cells) const {
  stream << checkpoint_header(settings_);
  for (const dynamics::MapCell &cell : cells)
    stream << checkpoint_line(cell);
  stream << checkpoint_end << '\n';
}

void MapCheckpoint::cut_to(std::size_t bytes) {
  if (::ftruncate(descriptor_, static_cast<off_t>(bytes)) != 0)
    fail_to_write();
}

void MapCheckpoint::put(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor_, text.data(), text.size());
    if (written >= 0)
      text.remove_prefix(static_cast<std::size_t>(written));
    else if (errno != EINTR)
      fail_to_write();
  }
}

void MapCheckpoint::fail_to_write() const {
  const std::string reason = std::generic_category().message(errno);
  throw ComputationError(
      fmt::format("cannot write {}: {}. Cells that it already holds are kept for --resume",
                  file_.string(), reason));
}

} // namespace kickbeam::io
