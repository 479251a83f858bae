#pragma once

#include <pthread.h>

#include <mutex>
#include <shared_mutex>

namespace steinerfs::files {

// A shared mutex that lets a waiting writer in before new readers. With glibc's default, a crowd
// of readers would put off commits for ever. A reader must not take it twice.
class FairLock {
 public:
  FairLock() = default;
  FairLock(const FairLock&) = delete;
  FairLock& operator=(const FairLock&) = delete;
  ~FairLock() { pthread_rwlock_destroy(&lock_); }

  void lock() { pthread_rwlock_wrlock(&lock_); }
  void unlock() { pthread_rwlock_unlock(&lock_); }
  void lock_shared() { pthread_rwlock_rdlock(&lock_); }
  void unlock_shared() { pthread_rwlock_unlock(&lock_); }

 private:
  pthread_rwlock_t lock_ = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
};

using ReadLock = std::shared_lock<FairLock>;
using WriteLock = std::unique_lock<FairLock>;

}  // namespace steinerfs::files
