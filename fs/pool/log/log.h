#pragma once

#include <condition_variable>
#include <thread>

#include "fs/pool/placement/space.h"
#include "fs/pool/pool.h"

namespace steinerfs::pool {

// The segments that are still in memory: one open for each kind, and the sealed ones on their way
// to the disks. One that cannot be written stays here, readable, and is tried again. Thread-safe,
// but for what Pool marks [log].
class Log {
 public:
  explicit Log(Parts& parts) : parts_(parts) {}
  ~Log() { stop(); }

  // Until then, sealed segments wait.
  void start_writing();
  // Waits for the writes that have begun, and begins no more.
  void stop();

  std::uint32_t room(SegmentKind kind) const;
  Slot append(SegmentKind kind, std::uint32_t size);
  // False if none was open.
  bool close_segment(SegmentKind kind);
  // Sends the segments that were closed on their way, unless the table has dropped them.
  void submit();
  void throttle();
  // Returns once all segments below `end` are durable. Throws if one is stuck.
  void flush(SegmentId end);
  void retry_stuck();

  std::optional<Buffer> read(Range range) const;
  Backlog backlog() const;

 private:
  enum class State { kOpen, kClosed, kQueued, kWriting, kStuck };
  struct Held {
    SegmentKind kind{};
    Buffer buffer;
    std::uint32_t size = 0;
    State state = State::kOpen;
    io::Outcome failure;
  };
  using Entry = std::pair<const SegmentId, Held>;

  // These need the lock.
  const Entry* first(State state, std::optional<SegmentKind> kind = {}) const;
  Entry* first(State state, std::optional<SegmentKind> kind = {});
  bool requeue_stuck();
  void start_queued(std::unique_lock<std::mutex>& lock);
  void write(Entry& entry, std::unique_lock<std::mutex>& lock);

  void run_writer();

  Parts& parts_;
  mutable std::mutex mutex_;
  std::condition_variable queued_;
  std::condition_variable settled_;
  std::map<SegmentId, Held> held_;
  bool writing_ = false;
  bool stopping_ = false;
  std::vector<std::thread> writers_;
};

}  // namespace steinerfs::pool
