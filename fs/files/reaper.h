#pragma once

#include <atomic>

#include "fs/files/gate.h"
#include "fs/files/references.h"
#include "fs/files/transaction.h"

namespace steinerfs::files {

// Finishes deletions and truncations, in steps of bounded size. An orphan key marks each one that
// is unfinished, so a crash or an error between steps only puts it off. Thread-safe; call it
// without the volume's lock.
class Reaper {
 public:
  Reaper(Volume& volume, Gate& gate, References& references)
      : volume_(volume), gate_(gate), references_(references) {}

  // Frees an inode that has neither a name nor a reference, or else the extents past its size.
  // Logs an error rather than throw it: for the user, the operation has already happened.
  void finish(InodeId inode);
  // For an inode that just lost its last name: frees it now, or when its last reference goes.
  void release(InodeId inode) {
    if (!references_.hold_unlinked(inode)) finish(inode);
  }
  // Finishes all orphans.
  void sweep();
  // A sweep, if anything failed since the last one.
  void retry();

 private:
  bool step(InodeId id);
  bool stage_destruction(Transaction& transaction, InodeId id);
  void note_failure(const Error& error);

  Volume& volume_;
  Gate& gate_;
  References& references_;
  std::atomic<bool> failed_ = false;
  std::atomic<bool> complained_ = false;
};

}  // namespace steinerfs::files
