#pragma once

#include <kickbeam/io/table.h>

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kickbeam::io {

/// The one place where results are written. Files are first written out of sight, and take their
/// names together in commit(). So a failure or an interruption before that leaves the earlier
/// results whole and consistent with each other. Threads may share one.
class OutputFolder {
public:
  using Writer = std::function<void(std::ostream &)>;

  /// Throws InputError if files cannot be put there. The folder is made by the first write().
  explicit OutputFolder(std::filesystem::path folder);

  /// One that writes nothing to the disk.
  OutputFolder() = default;

  OutputFolder(const OutputFolder &) = delete;
  OutputFolder &operator=(const OutputFolder &) = delete;

  /// Discards what has not been committed.
  ~OutputFolder();

  const std::filesystem::path &path() const { return folder_; }

  bool is_on_disk() const { return !folder_.empty(); }

  /// What is also kept in memory. It serves one thread.
  struct Copies {
    /// The name of one file, and its content once it has been written.
    std::string name{};
    std::string content{};
    /// Each is named as its file, without the extension.
    bool wants_tables = false;
    std::map<std::string, Table> tables{};
  } copies;

  /// Streams the file @p name, which may lie in a subfolder: "figures/spectrum.svg". Throws
  /// ComputationError, with the system's reason, as soon as a write fails.
  void write(const std::string &name, const Writer &writer);
  void write(const std::string &name, std::string_view content);

  /// Declares that what is written to @p subfolder replaces the series that an earlier run declared
  /// there. commit() removes the files left over from that series, and no others.
  void replace_series(const std::string &subfolder);

  /// Gives all files written so far their names. It may be called again after more writes.
  void commit();

  /// Removes what has not been committed, and refuses further writes.
  void abandon() noexcept;

  /// What has been committed, in the order written. A series appears once, as "subfolder/".
  std::vector<std::string> committed() const;

private:
  void prepare_targets() const;
  /// Adds the record of each series to the pending files, and returns the files left over.
  std::vector<std::filesystem::path> record_series();
  std::filesystem::path reserve_draft();
  void open_drafts();
  void close_drafts() noexcept;

  std::filesystem::path folder_;
  mutable std::mutex mutex_;
  /// A hidden subfolder, locked through its descriptor for as long as it is in use.
  std::filesystem::path drafts_;
  int drafts_lock_ = -1;
  std::size_t draft_count_ = 0;
  /// Each name with its finished draft.
  std::vector<std::pair<std::string, std::filesystem::path>> pending_;
  std::set<std::string> series_;
  std::vector<std::string> committed_;
  bool is_abandoned_ = false;
};

} // namespace kickbeam::io
