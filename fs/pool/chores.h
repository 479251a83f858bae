#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <set>
#include <utility>

#include "fs/pool/types.h"

namespace steinerfs::pool {

// Work that any part of a pool may leave for the keeper. Thread-safe.
class Chores {
 public:
  struct List {
    bool announce = false;     // the verdict may have changed
    bool commit = false;       // counters or marks have
    std::set<SegmentId> mend;  // a read met damage
    std::set<NodeId> sweep;    // may hold shards that nothing lists
  };

  void announce(bool needs_commit = true) {
    add([needs_commit](List& list) {
      list.announce = true;
      list.commit = list.commit || needs_commit;
    });
  }
  // A scrub finds what does not fit in the list.
  void mend(SegmentId segment) {
    constexpr std::size_t kMostWaiting = 4096;
    add([segment](List& list) {
      if (list.mend.size() < kMostWaiting) list.mend.insert(segment);
    });
  }
  void sweep(NodeId node) {
    add([node](List& list) { list.sweep.insert(node); });
  }
  // For work that cannot be done yet; wakes nobody.
  void put_back(List left) {
    const std::lock_guard lock(mutex_);
    list_.commit = list_.commit || left.commit;
    list_.mend.merge(left.mend);
    list_.sweep.merge(left.sweep);
  }

  List take() {
    const std::lock_guard lock(mutex_);
    return std::exchange(list_, {});
  }
  // Until there is news or `time` has passed. False after stop().
  bool wait(std::chrono::milliseconds time) {
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, time, [this] { return news_ || stopped_; });
    news_ = false;
    return !stopped_;
  }
  // Like wait(), but deaf to news.
  bool rest(std::chrono::milliseconds time) {
    std::unique_lock lock(mutex_);
    return !wake_.wait_for(lock, time, [this] { return stopped_; });
  }
  void stop() {
    add([this](List&) { stopped_ = true; });
  }

 private:
  template <typename Change>
  void add(const Change& change) {
    const std::lock_guard lock(mutex_);
    change(list_);
    news_ = true;
    wake_.notify_one();
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  List list_;
  bool news_ = false;
  bool stopped_ = false;
};

}  // namespace steinerfs::pool
