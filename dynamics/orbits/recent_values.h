#pragma once

#include <algorithm>
#include <deque>
#include <utility>

namespace kickbeam::dynamics {

/// The last few values that were made, by their keys. Continuation only comes back to its latest
/// points, so the oldest is dropped, where a BoundedCache would drop any. One serves one thread.
template <typename Key, typename Value>
class RecentValues {
public:
  /// Null if the @p key is not among them.
  const Value *find(const Key &key) const {
    const auto found = std::ranges::find(entries_, key, &std::pair<Key, Value>::first);
    return found != entries_.end() ? &found->second : nullptr;
  }

  const Value &add(const Key &key, Value value) {
    if (constexpr std::size_t kept = 4; entries_.size() >= kept)
      entries_.pop_back();
    return entries_.emplace_front(key, std::move(value)).second;
  }

private:
  std::deque<std::pair<Key, Value>> entries_;
};

} // namespace kickbeam::dynamics
