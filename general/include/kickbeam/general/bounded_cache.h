#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>

namespace kickbeam {

/// Keeps the values that were used last. Threads may share one.
template <typename Key, typename Value>
class BoundedCache {
public:
  explicit BoundedCache(std::size_t capacity) : capacity_(capacity) {}

  /// What @p make returns, a shared pointer, unless the value is known. Two threads may both make
  /// it, so it must depend on the @p key alone.
  template <typename Make>
  std::shared_ptr<Value> get(const Key &key, const Make &make) {
    std::unique_lock lock(mutex_);
    if (const auto found = entries_.find(key); found != entries_.end()) {
      found->second.last_use = ++uses_;
      return found->second.value;
    }
    lock.unlock();
    std::shared_ptr<Value> value = make();
    lock.lock();
    if (entries_.size() >= capacity_)
      entries_.erase(std::ranges::min_element(
          entries_, {}, [](const auto &entry) { return entry.second.last_use; }));
    entries_.insert_or_assign(key, Entry{value, ++uses_});
    return value;
  }

private:
  struct Entry {
    std::shared_ptr<Value> value;
    std::size_t last_use;
  };

  std::size_t capacity_;
  std::size_t uses_ = 0;
  std::mutex mutex_;
  std::map<Key, Entry> entries_;
};

} // namespace kickbeam
