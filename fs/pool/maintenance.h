#pragma once

// Work on whole segments, which needs no key and may run beside readers and writers. One job
// runs at a time; a second throws EBUSY. Each checks its request before it writes anything, then
// begins writing if the pool has not. Each may be killed at any moment and run again.

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "codec/code.h"
#include "fs/pool/pool.h"

namespace steinerfs::pool {

struct JobOptions {
  // Called after each segment, one call at a time. Return false to stop: the job commits what it
  // has done and throws ECANCELED.
  std::function<bool(const Activity&)> progress;
  // A limit on the bytes that the job reads and writes; 0 for none.
  std::uint64_t bytes_per_second = 0;
};

struct NodeTraffic {
  std::string path;
  std::uint64_t bytes_read = 0;
  // Less than bytes_read where the code lets a helper compute before it sends.
  std::uint64_t bytes_sent = 0;
  std::uint64_t bytes_written = 0;
  std::uint64_t bad_blocks = 0;
};

struct JobReport {
  std::uint64_t segments = 0;       // looked at or changed
  std::uint64_t bytes_covered = 0;  // the data in them, which is what RAID-6 reads for a rebuild
  std::uint64_t bytes_rebuilt = 0;
  std::uint64_t bytes_read = 0;
  std::uint64_t bad_blocks = 0;   // failed their checksum, or could not be read
  std::uint64_t bad_parity = 0;   // blocks that pass their checksum and contradict the code
  std::uint64_t bad_records = 0;  // labels, root records, shard headers and journal copies
  std::uint64_t shards_mended = 0;
  std::uint64_t shards_left = 0;   // should have been written and could not be
  std::vector<NodeTraffic> nodes;  // every member, in order
  // Bytes that cannot be recovered, in order.
  std::vector<Range> lost;
};

struct RepairOptions : JobOptions {
  // The command line's paths: a node is taken back from one, or rebuilt in an absent or empty one.
  std::vector<std::string> paths;
  // From a member's last path to the absent or empty one that takes its place.
  std::map<std::string, std::string> replace;
  // Rebuild missing nodes into the free space of the others, and retire them.
  bool onto_pool = false;
  // Only catch up the nodes that are present.
  bool present_only = false;
  // Go on though more nodes are missing than the code tolerates, giving up on what they held.
  bool accept_loss = false;
};

// Works with half of the nodes or fewer, which a writable mount does not.
JobReport repair(Pool& pool, const RepairOptions& options);

struct ScrubOptions : JobOptions {
  // Without it nothing is written, and the pool need not be writable.
  bool mend = true;
};

// Reads every stored byte once, in order, and checks checksums, parity, labels and roots.
JobReport scrub(Pool& pool, const ScrubOptions& options);

struct ReshapeOptions : JobOptions {
  std::vector<std::string> add;
  // One for each of `add` in a pool with failure domains.
  std::vector<std::string> add_domains;
  std::vector<std::string> remove;
  // Null keeps the code.
  std::shared_ptr<const codec::Code> code;
};

// Also finishes an earlier reshape and evens out the nodes, which is all it does when asked for
// nothing. Adding a node that is leaving keeps it.
JobReport reshape(Pool& pool, const ReshapeOptions& options);

}  // namespace steinerfs::pool
