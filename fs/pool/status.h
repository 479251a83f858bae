#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fs/pool/types.h"

namespace steinerfs::pool {

enum class Health {
  kHealthy,
  kDegraded,  // everything can be read, with less redundancy than the code gives
  kDamaged,   // something cannot be read
};

enum class NodeState {
  kOnline,
  kStale,    // present, but lacks shards
  kMissing,  // not found
  kFailed,   // found, but gave errors or no answer
};

// Kept in the root record, so they survive a remount.
struct NodeCounters {
  std::uint64_t read_errors = 0;
  std::uint64_t write_errors = 0;
  std::uint64_t checksum_errors = 0;
  std::uint64_t shards_mended = 0;
};

struct NodeStatus {
  NodeId id{};
  std::string path;    // where it is, or last was
  std::string domain;  // empty where none was given
  NodeState state = NodeState::kOnline;
  std::string problem;   // why it is not online, in a few words
  bool leaving = false;  // an unfinished reshape is removing it
  NodeCounters counters;
  std::uint64_t bytes_stored = 0;
  std::uint64_t bytes_missing = 0;  // what repair would rebuild
  std::uint64_t capacity = 0;       // of its filesystem
  std::uint64_t free = 0;
  std::uint64_t device = 0;  // with `inode`, the directory's identity while it is present
  std::uint64_t inode = 0;
};

// A path that was given and is not counted: a second copy of a node, a retired node, or a
// directory with other things in it.
struct IgnoredPath {
  std::string path;
  std::string reason;
};

// In bytes of file data under the pool's present code.
struct Space {
  std::uint64_t total = 0;
  std::uint64_t used = 0;
  // What can still be written, counting what cleaning would free: the figure for df.
  std::uint64_t available = 0;
  // What fits on the disks now, after all that was appended so far, reserve included.
  std::uint64_t room = 0;
  // The part of `room` that is kept for commits, deletions and the cleaner.
  std::uint64_t reserve = 0;
  // What cleaning and committing could add to `room` at the most.
  std::uint64_t garbage = 0;
};

struct Activity {
  std::string name;  // "repair", "scrub" or "reshape"
  std::uint64_t bytes_done = 0;
  std::uint64_t bytes_total = 0;
};

struct PoolStatus {
  PoolId id{};
  Health health = Health::kHealthy;
  std::string code;  // the SPEC for new data
  std::string metadata_code;
  std::vector<std::string> older_codes;  // still on the disks, until a reshape finishes
  std::size_t tolerance = 0;             // of `code`
  // How many more nodes, whole failure domains and whole devices may be lost, whichever they are.
  std::size_t tolerates_now = 0;
  std::optional<std::size_t> tolerates_domains;  // where domains were given
  std::optional<std::size_t> tolerates_devices;  // where nodes share a device
  bool encrypted = false;
  // Why the pool cannot be written now; empty if it can.
  std::string write_obstacle;
  bool unreplayed_journal = false;
  bool reshape_unfinished = false;
  std::uint64_t damaged_segments = 0;
  std::int64_t last_scrub = 0;  // seconds since 1970; 0 for never
  std::vector<NodeStatus> nodes;
  std::vector<IgnoredPath> ignored;
  Space space;
  std::optional<Activity> activity;
};

}  // namespace steinerfs::pool
