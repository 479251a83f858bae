#pragma once

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <vector>

#include "tools/cli/console.h"

namespace steinerfs::tools {

// The jobs in a daemon. A new one waits for those whose command was killed, so that whoever kills
// a repair can start it again at once and is not told that it is still running.
class RunningJobs {
 public:
  class Entry {
   public:
    Entry(RunningJobs& jobs, Console& console) : jobs_(jobs), console_(console) {
      std::unique_lock lock(jobs_.mutex_);
      jobs_.ended_.wait(lock,
                        [&] { return std::ranges::none_of(jobs_.consoles_, &Console::cancelled); });
      jobs_.consoles_.push_back(&console_);
    }
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() {
      const std::lock_guard lock(jobs_.mutex_);
      std::erase(jobs_.consoles_, &console_);
      jobs_.ended_.notify_all();
    }

   private:
    RunningJobs& jobs_;
    Console& console_;
  };

 private:
  std::mutex mutex_;  // guards consoles_
  std::condition_variable ended_;
  std::vector<Console*> consoles_;
};

}  // namespace steinerfs::tools
