#pragma once

#include <atomic>

#include "fs/files/cleaner.h"

namespace steinerfs::files {

// Lets changes in when the disks have room and keep up. Each way in waits with no lock held, then
// returns with the volume's lock held exclusively. Throws EROFS, and what Pool::throttle() does.
class Gate {
 public:
  Gate(Volume& volume, Cleaner& cleaner) : volume_(volume), cleaner_(cleaner) {}

  // For a change that takes more space: `bytes` of data, and some of the tree. It stays out of the
  // pool's reserve, and gets ENOSPC where cleaning cannot help.
  WriteLock enter_to_grow(std::uint64_t bytes = 0);
  // For a change that frees space or keeps it. It may use the reserve, and never gets ENOSPC.
  WriteLock enter();

  // While the mark lives, space is on its way back, and a writer waits rather than fail.
  Underway::Mark announce_freeing() { return Underway::Mark(freeing_); }

  // What a writer can count on, in bytes of files.
  Usage usage() const;

 private:
  void protect_reserve();

  Volume& volume_;
  Cleaner& cleaner_;
  Underway freeing_;
  // The room that the last attempt to restore the reserve left.
  std::atomic<std::uint64_t> best_room_ = UINT64_MAX;
};

}  // namespace steinerfs::files
