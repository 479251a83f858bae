#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <mutex>

#include "fs/base/lru_cache.h"
#include "fs/io/node.h"

namespace steinerfs::io {

using Clock = std::chrono::steady_clock;

// A node with what it takes to use it without ever blocking on it: threads of its own, its open
// blobs, and a note of whether it keeps up. Shared, since a call that hangs outlives its caller.
class Port {
 public:
  Port(std::string path, std::shared_ptr<Node> node);
  ~Port();

  const std::string& path() const { return path_; }

  // Runs `task` on one of the port's threads, or at once for a node in memory.
  void post(std::function<void()> task);

  // These may block, so they belong in a posted task.
  Node& node() const { return *node_; }
  // An open blob from the cache. With `for_update` it is created, durably, if absent.
  std::shared_ptr<Blob> open(const std::string& name, bool for_update);
  // Drops a blob that was replaced or removed from the cache.
  void forget(const std::string& name);
  void forget_all();
  // Closes all blobs and gives up the lock.
  void release();
  // From now on check() also fails once this blob is gone.
  void watch(const std::string& name);
  // Throws unless the node is still in place, and updates space().
  void check();

  // The blob, if it is open and io_uring may use it.
  std::shared_ptr<Blob> ring_blob(const std::string& name, bool for_update);
  DiskSpace space() const { return {capacity_, free_}; }

  // An operation is overdue from when its caller gives up until it ends.
  void begin_overdue();
  void end_overdue();
  bool has_overdue() const { return overdue_ > 0; }
  // Readers go round a node that was late a moment ago.
  bool is_slow() const;

 private:
  struct Workers;
  using Blobs = LruCache<std::string, std::shared_ptr<Blob>>;

  const std::string path_;
  const std::shared_ptr<Node> node_;
  const std::shared_ptr<Workers> workers_;

  // Apart, so that only the port's threads ever close a blob that may block.
  Blobs ring_blobs_;
  Blobs other_blobs_;
  std::atomic<std::uint64_t> forgets_ = 0;
  std::mutex watched_mutex_;
  std::shared_ptr<Blob> watched_;

  std::atomic<std::uint64_t> capacity_ = 0;
  std::atomic<std::uint64_t> free_ = 0;
  std::atomic<int> overdue_ = 0;
  std::atomic<Clock::time_point> slow_until_{};
};

}  // namespace steinerfs::io
