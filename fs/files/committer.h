#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "fs/files/volume.h"

namespace steinerfs::files {

// Makes changes durable, through the journal or a checkpoint. After a failure they stay in memory,
// and every later call tries a checkpoint again. Thread-safe; call it without the volume's lock.
class Committer {
 public:
  // `on_edits_committed` follows each checkpoint that holds more than the cleaner's work.
  Committer(Volume& volume, std::function<void()> on_edits_committed)
      : volume_(volume), on_edits_committed_(std::move(on_edits_committed)) {}

  // Callers that wait together share one journal record.
  void sync();
  // Does nothing where the last checkpoint holds everything.
  void commit();
  // The chore of the volume's alarm.
  void commit_on_time();
  // Nothing may be created after this.
  void commit_last();

  // Call before taking an inode number. A checkpoint sets numbers aside, so that those which a
  // crash forgets are not used again.
  void lease_inodes();
  bool has_uncommitted_edits() const { return volume_.edits != committed_edits_; }

 private:
  void checkpoint(std::uint64_t lease);
  void forget_dead_data();

  Volume& volume_;
  const std::function<void()> on_edits_committed_;
  std::atomic<std::uint64_t> committed_edits_ = 0;
  std::atomic<std::uint64_t> lease_end_ = 0;
  bool complained_ = false;  // belongs to the alarm's thread

  // Guards the pool's [sync] calls and the chain.
  std::mutex mutex_;
  std::optional<JournalChain> chain_;  // empty until a checkpoint succeeds, and after a failure
};

}  // namespace steinerfs::files
