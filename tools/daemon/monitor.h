#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "fs/pool/pool.h"

namespace steinerfs::tools {

// Carries a pool's on_change to its Monitor, which is younger than the pool and ends sooner.
class ChangeSignal {
 public:
  void raise();
  // False once closed.
  bool await();
  void close();
  bool closed_for(std::chrono::seconds time);

 private:
  std::mutex mutex_;  // guards all below
  std::condition_variable changed_;
  bool raised_ = false;
  std::optional<std::chrono::steady_clock::time_point> closed_at_;
};

// The environment of an --on-change command, as NAME=VALUE.
std::vector<std::string> hook_environment(const pool::PoolStatus& status, pool::Health previous,
                                          const std::string& mount_point);

// Watches the health of a mounted pool from a thread of its own: logs each change, and runs the
// user's command for it. A pool that is not healthy at first counts as a change.
class Monitor {
 public:
  struct Options {
    std::string mount_point;
    std::string command;
    // Gets every status that the monitor sees.
    std::function<void(const pool::PoolStatus&)> observer;
  };

  Monitor(pool::Pool& pool, std::shared_ptr<ChangeSignal> signal, Options options);
  ~Monitor();

 private:
  void watch();
  void announce(const pool::PoolStatus& status, pool::Health previous);

  pool::Pool& pool_;
  const std::shared_ptr<ChangeSignal> signal_;
  const Options options_;
  std::thread thread_;
};

}  // namespace steinerfs::tools
