#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <thread>

#include "fs/pool/maintenance.h"

namespace steinerfs::tools {

// Decides which repair a daemon should start by itself, and when.
class RepairSchedule {
 public:
  using Clock = std::chrono::steady_clock;
  // A node that comes and goes should settle first.
  static constexpr std::chrono::seconds kCatchUpDelay{30};

  struct Task {
    Clock::time_point due;
    bool onto_pool = false;  // else only the present nodes are caught up
  };

  explicit RepairSchedule(std::optional<std::chrono::seconds> heal_after)
      : heal_after_(heal_after) {}

  void observe(const pool::PoolStatus& status, Clock::time_point now);
  // Each attempt that leaves work behind doubles the pause before the next of its kind.
  void attempted(const Task& task, Clock::time_point now);
  std::optional<Task> next() const;

 private:
  struct Need {
    std::map<pool::NodeId, Clock::time_point> since;
    Clock::time_point not_before;
    std::chrono::seconds pause = kCatchUpDelay;
  };

  std::optional<std::chrono::seconds> heal_after_;
  Need stale_;
  Need away_;
};

// Runs the repairs of a RepairSchedule on a thread of its own.
class AutoRepair {
 public:
  // While one lives, no repair of ours runs: a user's job comes first.
  class Pause {
   public:
    explicit Pause(AutoRepair& owner);
    Pause(const Pause&) = delete;
    Pause& operator=(const Pause&) = delete;
    ~Pause();

   private:
    AutoRepair& owner_;
  };

  AutoRepair(pool::Pool& pool, std::optional<std::chrono::seconds> heal_after);
  ~AutoRepair();

  void observe(const pool::PoolStatus& status);

 private:
  void work();
  // False where it was told to stop.
  bool attempt(const RepairSchedule::Task& task);

  pool::Pool& pool_;
  std::mutex mutex_;  // guards all below
  std::condition_variable changed_;
  RepairSchedule schedule_;
  std::size_t pauses_ = 0;
  bool running_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace steinerfs::tools
