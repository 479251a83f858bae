#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace steinerfs::files {

// Runs a chore on a thread of its own when it is due, and never wakes otherwise. Thread-safe.
class Alarm {
 public:
  ~Alarm() { stop(); }

  // Until this is called, nothing runs. The chore must not throw.
  void start(const char* thread_name, std::function<void()> chore);
  // Makes the chore due after `delay`, unless it is due sooner.
  void set(std::chrono::milliseconds delay);
  // Waits for a chore that is running; a long one should watch stopping().
  void stop();
  bool stopping() const { return stopping_; }

 private:
  void serve(const std::function<void()>& chore);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<std::chrono::steady_clock::time_point> due_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace steinerfs::files
