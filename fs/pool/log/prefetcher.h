#pragma once

#include <condition_variable>
#include <list>
#include <thread>

#include "fs/io/port.h"
#include "fs/pool/log/table.h"

namespace steinerfs::pool {

struct Parts;

// Reads ahead of sequential readers, in whole symbols. A stripe that lacks data is read all at
// once instead: its symbols then serve as each other's helpers, and decoding costs no extra reads.
// Thread-safe.
class Prefetcher {
 public:
  explicit Prefetcher(Parts& parts) : parts_(parts) {}
  ~Prefetcher() { stop(); }
  void stop();

  void hint(Range range);
  // For a range within one symbol. Waits if it is being read.
  std::optional<Buffer> take(Range range);

 private:
  enum class State { kQueued, kReading, kDone };
  struct Fetch {
    SegmentId segment{};
    Stripe stripe;
    std::uint32_t first = 0;  // message symbols
    std::uint32_t count = 0;
    std::size_t weight = 0;
    State state = State::kQueued;
    Buffers symbols;  // empty ones where the read failed
    std::uint64_t unread = 0;
    io::Clock::time_point last_use;
  };
  using Fetches = std::list<std::shared_ptr<Fetch>>;

  // These need the lock.
  Fetches::iterator find(Address address);
  bool add(const Segment& segment, std::uint32_t first, std::uint32_t count, std::size_t weight);
  void forget(Fetches::iterator fetch);

  Buffers read(const Fetch& fetch);
  void run();

  Parts& parts_;
  std::mutex mutex_;
  std::condition_variable queued_;
  std::condition_variable done_;
  Fetches fetches_;  // oldest first
  std::size_t weight_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace steinerfs::pool
