#pragma once

#include <cstddef>
#include <list>
#include <mutex>
#include <optional>
#include <unordered_map>

namespace steinerfs {

// Keeps the most recently used values up to a total weight. Thread-safe. Values are destroyed
// outside the lock, since closing a file may take long.
template <typename Key, typename Value, typename Hash = std::hash<Key>>
class LruCache {
 public:
  explicit LruCache(std::size_t limit) : limit_(limit) {}

  std::optional<Value> find(const Key& key) {
    const std::lock_guard lock(mutex_);
    const auto found = index_.find(key);
    if (found == index_.end()) return std::nullopt;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->value;
  }

  void put(const Key& key, Value value, std::size_t weight = 1) {
    Entries evicted;
    const std::lock_guard lock(mutex_);
    evict(key, evicted);
    entries_.push_front({key, std::move(value), weight});
    index_.emplace(key, entries_.begin());
    weight_ += weight;
    while (weight_ > limit_) evict(entries_.back().key, evicted);
  }

  void erase(const Key& key) {
    Entries evicted;
    const std::lock_guard lock(mutex_);
    evict(key, evicted);
  }

  void clear() {
    Entries evicted;
    const std::lock_guard lock(mutex_);
    evicted.swap(entries_);
    index_.clear();
    weight_ = 0;
  }

 private:
  struct Entry {
    Key key;
    Value value;
    std::size_t weight;
  };
  using Entries = std::list<Entry>;

  void evict(const Key& key, Entries& evicted) {
    const auto found = index_.find(key);
    if (found == index_.end()) return;
    weight_ -= found->second->weight;
    evicted.splice(evicted.end(), entries_, found->second);
    index_.erase(found);
  }

  const std::size_t limit_;
  std::mutex mutex_;
  Entries entries_;  // most recently used first
  std::unordered_map<Key, typename Entries::iterator, Hash> index_;
  std::size_t weight_ = 0;
};

}  // namespace steinerfs
