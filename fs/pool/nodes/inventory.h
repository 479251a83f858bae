#pragma once

// Holds the shards that nodes have against those that the table says they have.

#include "fs/pool/nodes/members.h"

namespace steinerfs::pool {

struct Parts;

struct Stock {
  NodeId node{};
  std::shared_ptr<io::Port> port;
};

// Marks as missing the shards that a node lacks or, `with_sizes`, has only a part of. Gives an
// outcome for each node, since one that cannot be listed must not be trusted.
std::vector<io::Outcome> mark_absent_shards(Parts& parts, std::span<const Stock> nodes,
                                            bool with_sizes);

// Deletes the shards that nothing points to. The caller holds JobSeat::shards. Returns the nodes
// that could not be swept.
std::set<NodeId> sweep(Parts& parts, const std::set<NodeId>& nodes);
void sweep_all(Parts& parts);

// Deletes every shard in a directory that is about to be rebuilt, so that none counts as whole.
void discard_shards(const Parts& parts, const Stock& stock);

}  // namespace steinerfs::pool
