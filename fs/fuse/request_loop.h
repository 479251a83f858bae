#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "fs/base/bytes.h"
#include "fs/base/event.h"

struct fuse_buf;
struct fuse_session;

namespace steinerfs::fuse {

struct LoopOptions {
  // How long the listener polls for the next request before it sleeps.
  std::chrono::microseconds poll_time{50};
  // How long a short request may keep the others waiting.
  std::chrono::microseconds relief_time{1000};
  // How many reads, and how many writes and syncs, are served at once.
  std::size_t lane_width = 16;
};

// The threads that serve a mounted session.
//
// Waking a thread costs more than most requests do, so one thread listens and serves what it
// receives. It calls another to listen only for a bulk transfer or a sync. Otherwise a standby
// thread takes over if it finds nobody listening after relief_time, which adds threads for as
// long as requests block or pile up. With no requests, every thread sleeps without a timer.
//
// Reads and writes beyond the width of their lane wait in a queue without a thread, so slow disks
// leave threads for ls and df, and the memory in flight is bounded.
class RequestLoop {
 public:
  // Answers the kernel's INIT before it returns. `on_end` is called from a thread of the loop
  // when the kernel has ended the session.
  RequestLoop(fuse_session* session, const LoopOptions& options, std::function<void()> on_end);
  // Waits for the requests that were received.
  ~RequestLoop();

 private:
  enum class Listener { kNone, kAwake, kAsleep };
  struct Lane {
    std::size_t running = 0;
    std::deque<Bytes> queue;
  };

  void work();
  bool await_turn();
  bool receive(fuse_buf& request);
  bool sleep_until_readable();
  void stop_listening(bool urgent);
  void serve_in_lane(Lane& lane, const fuse_buf& request);
  void stop();

  fuse_session* const session_;
  const LoopOptions options_;
  const std::function<void()> on_end_;
  const Event stop_event_;

  std::mutex mutex_;  // guards all below
  std::condition_variable turn_;
  Listener listener_ = Listener::kNone;
  bool has_standby_ = false;
  bool stopping_ = false;
  std::size_t waiting_ = 0;
  Lane reads_;
  Lane writes_;
  std::vector<std::thread> threads_;
};

}  // namespace steinerfs::fuse
