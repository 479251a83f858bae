#pragma once

// The two things that are ever done to a stored segment. The caller holds JobSeat::shards.

#include "fs/pool/jobs/ledger.h"

namespace steinerfs::pool {

struct Parts;

struct MendRequest {
  // Read and check every shard, rather than only what the rebuilding needs.
  bool verify = false;
  bool write = true;
  // Count faults against their nodes.
  bool blame = true;
  // By position, the nodes that shards are to move to.
  std::map<std::size_t, NodeId> moves;
};

// Rewrites the shards of a segment that are missing from present nodes, are to move, or turn out
// to be bad, and updates the table. Throws ENOSPC only for a move.
void mend_segment(Parts& parts, SegmentId id, const MendRequest& request, Ledger& ledger);

// Writes a segment afresh under the present code for its kind. Throws unless the new stripe is
// whole. A segment with lost bytes stays as it is.
void recode_segment(Parts& parts, SegmentId id, Ledger& ledger);

}  // namespace steinerfs::pool
