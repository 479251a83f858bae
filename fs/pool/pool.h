#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fs/base/buffer.h"
#include "fs/pool/options.h"
#include "fs/pool/status.h"
#include "fs/pool/types.h"

namespace steinerfs::pool {

struct Parts;

// Makes a pool on absent or empty nodes, or throws and changes nothing. Paths are absolute.
void format(const std::vector<std::string>& paths, const FormatOptions& options);

// Where an appended record goes.
struct Slot {
  Address address;
  ByteSpan bytes;
};

struct SegmentUsage {
  SegmentId id{};
  SegmentKind kind{};
  std::uint32_t size = 0;
  std::uint32_t live = 0;
  // What the segment takes on the disks, as bytes of a full segment of its kind. A segment that
  // was sealed early takes more than its size.
  std::uint32_t footprint = 0;
  // Part of it is lost. The pool counts as damaged until the segment is dropped, so once nothing
  // points to the lost part, the rest should be moved out at the next checkpoint.
  bool damaged = false;
};

// A durable log of segments over a set of nodes. It knows nothing of what the bytes mean.
//
// The layer above appends records, says how many bytes of each segment it still points to, and
// from time to time makes a checkpoint: a small payload that leads to all of them. After a crash
// it gets back the last finished checkpoint or a later one, and the journal written since.
//
// Calls marked [log] must not run beside each other, and neither may those marked [sync]. All else
// is thread-safe. Failures are thrown as Error.
class Pool {
 public:
  // Finds the nodes among `paths` (absolute, in any order) and reads the newest root. Writes
  // nothing. Throws EBUSY where the lock is held, ENOENT where no node is found, and refuses a
  // node of another pool, an unknown version or feature, and histories that forked.
  Pool(const std::vector<std::string>& paths, OpenOptions options);
  // Leaves the disks as a crash would, unless close() was called.
  ~Pool();

  // Starts a new epoch. Throws EROFS, with status().write_obstacle, where too few nodes are
  // present. Until then, appended records stay in memory and no checkpoint can be made.
  void begin_writing();
  bool writing() const;
  // Call after the last checkpoint. Commits what is left, marks the pool clean and unlocks it.
  void close();

  const PoolId& id() const;
  // Looks at the present nodes first, for a bounded time.
  PoolStatus status();
  // Cheap enough for every write. Sees what others did to the disks within about a second.
  Space space();
  // The size of a full segment of kData or kTree.
  std::uint32_t segment_size(SegmentKind kind) const;

  Bytes key_envelope() const;
  // Atomically, leaving no copy of the old one on the present nodes.
  void set_key_envelope(Bytes envelope);

  // Waits while too many sealed segments are on their way to the disks. Throws EIO or ENOSPC
  // while they cannot be written. Call it with no lock held, before appending.
  void throttle();
  // [log] How many bytes fit in the open segment of kData or kTree, or in a new one.
  std::uint32_t room_in_segment(SegmentKind kind) const;
  // [log] Never fails for lack of space or disks. Seals the open segment first if `size` does not
  // fit; it may be up to segment_size(). Fill the slot before the next append or checkpoint.
  // Records lie back to back from offset 0, and count as dead until add_live().
  Slot append(SegmentKind kind, std::uint32_t size);
  // [log] Counts bytes of a segment as pointed to or, with a negative count, no longer.
  void add_live(SegmentId segment, std::int64_t bytes);
  // [log] Seals the open segment of `kind`, then forgets and returns all those with no live
  // bytes. Their shards are deleted once the next checkpoint is finished.
  std::vector<SegmentId> drop_dead(SegmentKind kind);

  // Verified bytes, from memory or the disks, decoding around whatever is missing, bad or slow.
  // Throws EIO for bytes that are lost, and ESTALE where the segment was dropped or never existed.
  Buffers read(Range range);
  // The same for several ranges, all in flight together.
  std::vector<Buffers> read(std::span<const Range> ranges);
  // For bytes that pass their checksum and that the caller knows to be wrong: decodes them with
  // each node left out in turn, and returns the first result that `accept` takes. Else EIO.
  Buffer read_again(Range range, const std::function<bool(ByteView)>& accept);
  // Hints that a sequential reader will want this soon. Returns at once.
  void prefetch(Range range);

  // Sealed kData and kTree segments with an id above `after`, in order, at most `limit`.
  std::vector<SegmentUsage> segments(SegmentId after, std::size_t limit) const;
  std::optional<SegmentUsage> segment(SegmentId id) const;
  std::vector<SegmentUsage> damaged_segments() const;

  // The payload of the last checkpoint; empty in a new pool.
  Bytes checkpoint_payload() const;
  // The records journalled after that checkpoint, in order. Replay them and finish a checkpoint
  // before journalling again; the first checkpoint discards them.
  std::vector<Bytes> unreplayed_journal();

  // [log] [sync] Seals the open segments and notes the live counts. Quick.
  void begin_checkpoint(Bytes payload);
  // [sync] Returns when that checkpoint is durable. After a failure, begin another.
  void finish_checkpoint();
  // The most that journal() takes between two checkpoints.
  std::size_t journal_capacity() const;
  // [sync] Makes `record` durable after those before it. It must not point into a segment newer
  // than the checkpoint. False where the journal is full or a node failed: make a checkpoint.
  bool journal(ByteView record);

  // The chores that a thread does otherwise: takes back nodes that returned, mends what reads
  // found bad, retries stuck segments, deletes leftover shards and commits the counters.
  void tend();

  // For repair, scrub and reshape.
  Parts& parts() { return *parts_; }

 private:
  struct Checkpoint {
    Bytes payload;
    SegmentId end{};  // above all segments that it may point to
  };

  std::unique_ptr<Parts> parts_;
  Checkpoint checkpoint_;  // the one that was begun last
};

}  // namespace steinerfs::pool
