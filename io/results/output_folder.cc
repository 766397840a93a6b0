#include "files/file_descriptor.h"
#include "results/series_record.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/output_folder.h>
#include <kickbeam/io/text.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <system_error>

namespace kickbeam::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view drafts_prefix = ".kickbeam-drafts-";

std::error_code last_system_error() {
  return {errno != 0 ? errno : EIO, std::generic_category()};
}

/// A full disk is no fault of the request; any other trouble with the folder is.
[[noreturn]] void refuse_folder(const fs::path &folder, const std::error_code &error) {
  const std::string message =
      fmt::format("cannot write to the folder {}: {}. Choose another with --out",
                  quote(folder.string()), error.message());
  if (error.value() == ENOSPC || error.value() == EDQUOT)
    throw ComputationError(message);
  throw InputError(message);
}

[[noreturn]] void report_failed_write(const fs::path &file, const std::error_code &error) {
  throw ComputationError(fmt::format("cannot write {}: {}. Earlier results are unchanged",
                                     quote(file.string()), error.message()));
}

/// Checks the folder, or else the nearest one above it that exists.
void require_writable(const fs::path &folder) {
  std::error_code error;
  fs::path existing = fs::absolute(folder, error);
  while (!fs::exists(fs::symlink_status(existing, error)) && existing.has_relative_path())
    existing = existing.parent_path();
  if (!fs::is_directory(existing, error))
    refuse_folder(folder, std::make_error_code(std::errc::not_a_directory));
  if (::access(existing.c_str(), W_OK | X_OK) != 0)
    refuse_folder(folder, last_system_error());
}

int open_folder(const fs::path &folder) {
  return ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

/// Drafts whose lock is free were left by a run that was killed.
void remove_orphaned_drafts(const fs::path &folder) {
  std::error_code error;
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, error)) {
    if (!entry.path().filename().string().starts_with(drafts_prefix))
      continue;
    const FileDescriptor drafts(open_folder(entry.path()));
    if (drafts.is_open() && ::flock(drafts.number(), LOCK_EX | LOCK_NB) == 0)
      fs::remove_all(entry.path(), error);
  }
}

void stream_to_file(const fs::path &draft, const fs::path &target,
                    const OutputFolder::Writer &writer) {
  std::ofstream stream;
  stream.imbue(std::locale::classic());
  stream.exceptions(std::ios::failbit | std::ios::badbit);
  try {
    stream.open(draft, std::ios::binary);
    writer(stream);
    stream.close();
  } catch (const std::ios::failure &) {
    report_failed_write(target, last_system_error());
  }
}

/// Waits until a file's content, or a folder's names, are on the disk. Some file systems cannot.
std::error_code sync_to_disk(const fs::path &path) {
  const FileDescriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.is_open() && (::fsync(file.number()) == 0 || errno == EINVAL || errno == ENOTSUP))
    return {};
  return last_system_error();
}

std::string subfolder_of(const std::string &name) {
  return fs::path(name).parent_path().string();
}

} // namespace

OutputFolder::OutputFolder(fs::path folder) : folder_(std::move(folder)) {
  require_writable(folder_);
}

OutputFolder::~OutputFolder() {
  close_drafts();
}

void OutputFolder::write(const std::string &name, const Writer &writer) {
  if (name == copies.name) {
    std::ostringstream copy;
    copy.imbue(std::locale::classic());
    writer(copy);
    copies.content = std::move(copy).str();
  }
  if (!is_on_disk())
    return;
  std::unique_lock lock(mutex_);
  const fs::path draft = reserve_draft();
  lock.unlock();
  stream_to_file(draft, folder_ / name, writer);
  lock.lock();
  pending_.emplace_back(name, draft);
}

void OutputFolder::write(const std::string &name, std::string_view content) {
  write(name, [content](std::ostream &stream) { stream << content; });
}

void OutputFolder::replace_series(const std::string &subfolder) {
  const std::lock_guard lock(mutex_);
  series_.insert(subfolder);
}

void OutputFolder::commit() {
  const std::lock_guard lock(mutex_);
  if (is_abandoned_ || !is_on_disk())
    return;
  // All that is likely to fail comes before the first file is replaced.
  prepare_targets();
  const std::vector<fs::path> stale = record_series();
  // Otherwise a power cut could leave a name on a file that is empty. For the frames of an
  // animation, one wait for the whole file system is shorter than one for each.
  constexpr std::size_t most_single_waits = 64;
  if (pending_.size() <= most_single_waits || ::syncfs(drafts_lock_) != 0)
    for (const auto &[name, draft] : pending_)
      if (const std::error_code error = sync_to_disk(draft))
        report_failed_write(folder_ / name, error);
  std::set<std::string> subfolders;
  for (const auto &[name, draft] : pending_) {
    std::error_code error;
    if (fs::rename(draft, folder_ / name, error); error)
      throw ComputationError(
          fmt::format("cannot replace {}: {}", quote((folder_ / name).string()), error.message()));
    const std::string &subfolder = *subfolders.insert(subfolder_of(name)).first;
    const std::string entry = series_.contains(subfolder) ? subfolder + '/' : name;
    if (std::find(committed_.begin(), committed_.end(), entry) == committed_.end())
      committed_.push_back(entry);
  }
  // Should this fail, the worst that a power cut can do is to bring back the earlier files.
  for (const std::string &subfolder : subfolders)
    sync_to_disk(folder_ / subfolder);
  std::error_code ignored;
  for (const fs::path &file : stale)
    fs::remove(file, ignored);
  pending_.clear();
  series_.clear();
}

void OutputFolder::abandon() noexcept {
  const std::lock_guard lock(mutex_);
  is_abandoned_ = true;
  close_drafts();
}

std::vector<std::string> OutputFolder::committed() const {
  const std::lock_guard lock(mutex_);
  return committed_;
}

void OutputFolder::prepare_targets() const {
  std::set<std::string> prepared;
  std::error_code error;
  for (const auto &[name, draft] : pending_) {
    const fs::path target = folder_ / name;
    if (fs::is_directory(fs::symlink_status(target, error)))
      report_failed_write(target, std::make_error_code(std::errc::is_a_directory));
    if (!prepared.insert(subfolder_of(name)).second)
      continue;
    require_writable(target.parent_path());
    if (fs::create_directories(target.parent_path(), error); error)
      report_failed_write(target, error);
  }
}

std::vector<fs::path> OutputFolder::record_series() {
  std::vector<fs::path> stale;
  for (const std::string &subfolder : series_) {
    SeriesRecord record;
    std::set<std::string> names;
    for (const auto &[name, draft] : pending_)
      if (const std::string file = fs::path(name).filename(); subfolder_of(name) == subfolder) {
        record.emplace(file, fs::file_size(draft));
        names.insert(file);
      }
    for (const auto &[file, size] : recorded_files(folder_ / subfolder))
      if (!names.contains(file))
        stale.push_back(folder_ / subfolder / file);
    if (record.empty())
      continue;
    const std::string name = fs::path(subfolder) / series_record_name;
    const fs::path draft = reserve_draft();
    stream_to_file(draft, folder_ / name, [&](std::ostream &stream) { stream << to_text(record); });
    pending_.emplace_back(name, draft);
  }
  return stale;
}

fs::path OutputFolder::reserve_draft() {
  if (is_abandoned_)
    throw ComputationError("the results have been abandoned");
  if (drafts_.empty())
    open_drafts();
  return drafts_ / std::to_string(draft_count_++);
}

void OutputFolder::open_drafts() {
  std::error_code error;
  if (fs::create_directories(folder_, error); error)
    refuse_folder(folder_, error);
  // Holding the folder's lock keeps another run from taking our new drafts for orphans.
  const FileDescriptor folder(open_folder(folder_));
  if (::flock(folder.number(), LOCK_EX) == 0)
    remove_orphaned_drafts(folder_);
  std::string name = folder_ / fmt::format("{}XXXXXX", drafts_prefix);
  if (::mkdtemp(name.data()) == nullptr)
    refuse_folder(folder_, last_system_error());
  drafts_ = name;
  drafts_lock_ = open_folder(drafts_);
  ::flock(drafts_lock_, LOCK_EX);
}

void OutputFolder::close_drafts() noexcept {
  if (drafts_.empty())
    return;
  // A second pass takes a draft that another thread was just opening.
  std::error_code error;
  if (fs::remove_all(drafts_, error); error)
    fs::remove_all(drafts_, error);
  ::close(drafts_lock_);
  drafts_.clear();
  pending_.clear();
}

} // namespace kickbeam::io
