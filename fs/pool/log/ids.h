#pragma once

#include <condition_variable>
#include <mutex>
#include <set>

#include "fs/pool/records/segment_entry.h"

namespace steinerfs::pool {

// Hands out segment and stripe ids, and knows which shards may be on their way into the table.
// An id starts with its epoch, so none comes again after a crash. Thread-safe.
class Ids {
 public:
  // Held from before nodes are chosen for a shard until the table lists it.
  class Ticket {
   public:
    explicit Ticket(Ids& ids) : ids_(ids) {
      const std::lock_guard lock(ids_.mutex_);
      number_ = ids_.next_++;
      ids_.tickets_.insert(number_);
    }
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;
    ~Ticket() {
      const std::lock_guard lock(ids_.mutex_);
      ids_.tickets_.erase(number_);
      ids_.returned_.notify_all();
    }

   private:
    Ids& ids_;
    std::uint64_t number_;
  };

  void begin_epoch(std::uint32_t epoch) {
    const std::lock_guard lock(mutex_);
    next_ = std::max(next_, std::uint64_t{epoch} << 32);
  }
  SegmentId next_segment() { return SegmentId{next()}; }
  StripeId next_stripe() { return StripeId{next()}; }

  // Waits for the tickets that are out. Every stripe below the result is then in the table or
  // never will be, and later ones see all that the caller changed before.
  StripeId settle() {
    std::unique_lock lock(mutex_);
    const std::uint64_t floor = next_;
    returned_.wait(lock, [&] { return tickets_.empty() || *tickets_.begin() >= floor; });
    return StripeId{floor};
  }

 private:
  std::uint64_t next() {
    const std::lock_guard lock(mutex_);
    return next_++;
  }

  std::mutex mutex_;
  std::condition_variable returned_;
  std::uint64_t next_ = 1;
  std::set<std::uint64_t> tickets_;
};

}  // namespace steinerfs::pool
