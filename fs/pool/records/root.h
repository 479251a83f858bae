#pragma once

#include <map>
#include <string>

#include "fs/pool/records/segment_entry.h"
#include "fs/pool/status.h"

namespace steinerfs::pool {

using Digest = std::array<std::uint8_t, 32>;

inline constexpr std::uint32_t kMinShardSize = 16 * kKiB;
inline constexpr std::uint32_t kMaxShardSize = 4 * kMiB;

struct Member {
  NodeId id{};
  // Where it last was: as given, with links resolved, and the mount point of its filesystem.
  std::string path;
  std::string real_path;
  std::string mount_point;
  std::string domain;
  bool leaving = false;
  // Other nodes moved while it was away, so what is at its last path may belong to a copy.
  bool left_behind = false;
  NodeCounters counters;
};

// The time for which one process had the pool open for writing.
struct Epoch {
  std::uint32_t number = 0;
  std::uint64_t writer = 0;  // random
  std::uint64_t last_sequence = 0;
  // Begun by a repair with half of the nodes or fewer, so the others may have gone on.
  bool forced = false;
};

// One commit: everything that leads to the pool's contents.
struct Root {
  static constexpr std::size_t kMostEpochs = 256;

  // Oldest first. The last is this root's own, and its last_sequence is this root's.
  std::vector<Epoch> history;
  // A commit that failed is tried again under the same sequence number.
  std::uint32_t attempt = 0;
  Digest parent{};
  bool opening = false;  // the first of its epoch
  bool clean = false;    // the last of its epoch: no journal and no stray shards
  bool reshaping = false;

  std::uint32_t shard_size = 0;
  std::int64_t last_scrub = 0;
  NodeId next_node{};
  std::vector<Member> members;
  std::map<CodeId, Bytes> codes;
  CodeId data_code{};
  CodeId metadata_code{};
  Bytes key_envelope;

  std::uint64_t journal_generation = 0;
  std::vector<NodeId> journal_nodes;
  Bytes payload;

  // The segment table is what these segments list, in order, followed by `changes`.
  std::vector<SegmentEntry> table_segments;
  std::vector<SegmentEntry> changes;

  const Epoch& epoch() const { return history.back(); }
  std::uint64_t sequence() const { return history.back().last_sequence; }
};

Bytes encode_root(const Root& root);
// Throws Error: ENOTSUP for an unknown feature, EBADMSG for anything malformed.
Root decode_root(ByteView bytes);
Digest digest_of(ByteView root);

}  // namespace steinerfs::pool
