#pragma once

#include <atomic>

namespace steinerfs::files {

// Counts the threads that are in the middle of something. Thread-safe.
class Underway {
 public:
  // Counts for as long as it lives.
  class Mark {
   public:
    explicit Mark(Underway& underway) : count_(underway.count_) { ++count_; }
    Mark(const Mark&) = delete;
    Mark& operator=(const Mark&) = delete;
    ~Mark() {
      --count_;
      count_.notify_all();
    }

   private:
    std::atomic<int>& count_;
  };

  bool any() const { return count_ > 0; }
  // Returns at once if there is none.
  void wait_for_one() const {
    if (const int count = count_; count > 0) count_.wait(count);
  }

 private:
  std::atomic<int> count_ = 0;
};

}  // namespace steinerfs::files
