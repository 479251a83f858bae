#pragma once

#include <atomic>
#include <set>

#include "fs/files/alarm.h"
#include "fs/files/checkpoint.h"
#include "fs/files/data_store.h"
#include "fs/files/fair_lock.h"
#include "fs/files/keys.h"
#include "fs/files/options.h"
#include "fs/files/records.h"
#include "fs/files/redo.h"
#include "fs/index/tree.h"

namespace steinerfs::files {

// The state that all parts of a filesystem share.
//
// Locks are taken in this order: Cleaner's, Committer's, `lock`, then those that guard one object.
// `lock` is never held while waiting for space, for file data or for a commit.
struct Volume {
  Volume(pool::Pool& pool, Options options);

  // These need `lock`, shared or not.
  std::optional<Inode> find_inode(InodeId id) const;
  // Throws ENOENT.
  Inode inode(InodeId id) const;
  void scan(const KeyRange& keys, const index::EntryVisitor& visit) const {
    tree.scan({keys.low, keys.high}, visit);
  }

  // These need it exclusively.
  // Calls for a commit.
  void note_change();
  // Stores the dirty nodes, with no commit, if they take too much memory or would take too much
  // of the room that is left.
  void spill();

  Time now() const;
  void require_writable() const;

  pool::Pool& pool;
  const Options options;
  const bool read_only;
  const std::unique_ptr<crypt::Cipher> cipher;  // null in a plain pool
  const Checkpoint opened;
  DataStore data;
  index::PoolNodeStore nodes;
  RedoLog redo;
  Alarm commit_alarm;

  // Changed under `lock`, and read without it.
  std::atomic<std::uint64_t> next_inode;
  std::atomic<std::uint64_t> inode_count;
  std::atomic<std::uint64_t> edits = 0;  // changes so far, the cleaner's aside
  std::atomic<std::uint64_t> dirty_bytes = 0;

  // Guards the fields below and the pool's [log] calls.
  mutable FairLock lock;
  index::Tree tree;
  bool uncommitted = false;
  // The newest summary, which a write that continues it extends.
  struct {
    pool::Range range;
    Summary summary;
  } last_written;
  // Where damage kept the journal from being replayed: whether it did, and whose changes are
  // missing. Those inodes give EIO.
  bool journal_lost = false;
  std::set<InodeId> outdated;
};

}  // namespace steinerfs::files
