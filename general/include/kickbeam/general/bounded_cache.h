#pragma once

#include <iterator>
#include <map>
#include <memory>
#include <mutex>
#include <random>

namespace kickbeam {

/// Keeps a bounded number of values. One is dropped at random to make room: a cycle through more
/// keys than fit would never find the least recent one again. Threads may share one.
template <typename Key, typename Value>
class BoundedCache {
public:
  explicit BoundedCache(std::size_t capacity) : capacity_(capacity) {}

  /// What @p make returns, a shared pointer, unless the value is known. Two threads may both make
  /// it, so it must depend on the @p key alone.
  template <typename Make>
  std::shared_ptr<Value> get(const Key &key, const Make &make) {
    std::unique_lock lock(mutex_);
    if (const auto found = entries_.find(key); found != entries_.end())
      return found->second;
    lock.unlock();
    std::shared_ptr<Value> value = make();
    lock.lock();
    if (entries_.size() >= capacity_)
      entries_.erase(std::next(entries_.begin(), chooser_() % entries_.size()));
    entries_.insert_or_assign(key, value);
    return value;
  }

private:
  std::size_t capacity_;
  std::minstd_rand chooser_;
  std::mutex mutex_;
  std::map<Key, std::shared_ptr<Value>> entries_;
};

} // namespace kickbeam
