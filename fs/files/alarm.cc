#include "fs/files/alarm.h"

#include <pthread.h>

namespace steinerfs::files {

void Alarm::start(const char* thread_name, std::function<void()> chore) {
  thread_ = std::thread([this, thread_name, chore = std::move(chore)] {
    pthread_setname_np(pthread_self(), thread_name);
    serve(chore);
  });
}

void Alarm::set(std::chrono::milliseconds delay) {
  const auto due = std::chrono::steady_clock::now() + delay;
  const std::lock_guard lock(mutex_);
  if (due_ && *due_ <= due) return;
  due_ = due;
  changed_.notify_one();
}

void Alarm::stop() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
  stopping_ = false;
}

void Alarm::serve(const std::function<void()>& chore) {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    if (!due_) {
      changed_.wait(lock);
    } else if (const auto due = *due_; std::chrono::steady_clock::now() < due) {
      changed_.wait_until(lock, due);
    } else {
      due_.reset();
      lock.unlock();
      chore();
      lock.lock();
    }
  }
}

}  // namespace steinerfs::files
