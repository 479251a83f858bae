#include "fs/files/gate.h"

namespace steinerfs::files {

WriteLock Gate::enter_to_grow(std::uint64_t bytes) {
  volume_.require_writable();
  const std::uint64_t stored = volume_.data.stored_size(bytes);
  for (;;) {
    volume_.pool.throttle();
    {
      WriteLock lock(volume_.lock);
      const pool::Space space = volume_.pool.space();
      if (space.room >= space.reserve + stored) return lock;
    }
    freeing_.wait_for_one();
    if (!cleaner_.make_room(stored) && !freeing_.any()) throw Error(ENOSPC, "the pool is full");
  }
}

WriteLock Gate::enter() {
  volume_.require_writable();
  try {
    protect_reserve();
    volume_.pool.throttle();
  } catch (const Error& error) {
    if (error.code() != ENOSPC) throw;
  }
  return WriteLock(volume_.lock);
}

// Even a deletion writes tree nodes. Where cleaning cannot restore the whole reserve, it is tried
// again only after a good part of what is left has gone, not for every file.
void Gate::protect_reserve() {
  const pool::Space space = volume_.pool.space();
  if (space.room >= space.reserve) {
    best_room_ = UINT64_MAX;
  } else if (space.room < std::min<std::uint64_t>(space.reserve, best_room_) / 4 * 3) {
    best_room_ = space.room;
    cleaner_.make_room(0);
    best_room_ = volume_.pool.space().room;
  }
}

Usage Gate::usage() const {
  const pool::Space space = volume_.pool.space();
  // The pool has not yet seen the dirty part of the tree.
  const std::uint64_t held_back = volume_.dirty_bytes * kTreeCost;
  const std::uint64_t block_cost = volume_.data.stored_size(kBlockSize);
  const std::uint64_t free_blocks =
      (space.available - std::min(space.available, held_back)) / block_cost;
  // An inode with its name takes about this much.
  const std::uint64_t free_inodes = free_blocks * kBlockSize / 512;
  return {.total = space.total / block_cost * kBlockSize,
          .free = free_blocks * kBlockSize,
          .inodes = volume_.inode_count + free_inodes,
          .free_inodes = free_inodes};
}

}  // namespace steinerfs::files
