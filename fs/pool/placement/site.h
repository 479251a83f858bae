#pragma once

#include "fs/pool/log/table.h"
#include "fs/pool/nodes/members.h"

namespace steinerfs::pool {

// A member as a place for new shards.
struct Site {
  NodeId node{};
  std::size_t domain = 0;
  bool present = true;
  // Its share of its filesystem's free bytes.
  std::uint64_t room = 0;
  std::uint64_t stored = 0;
};

// A number for each seat's failure domain. A node with none is a domain by itself.
std::map<NodeId, std::size_t> domains_of(const Roster& roster);
// The members that are not leaving, in order.
std::vector<Site> sites_of(const Roster& roster, const std::map<NodeId, NodeLoad>& loads);

// The most shards of one stripe that any domain need take.
std::size_t domain_cap(std::span<const Site> sites, std::size_t width);

// How many bytes of shard can still be laid `width` wide, at best: the highest level to which
// `width` columns can be filled if no node gives more than the level, and no domain more than its
// cap. Nodes that are away make up the width where the others are too few.
std::uint64_t fill_level(std::span<const Site> sites, std::size_t width);

// How many whole domains a stripe may lose besides the positions in `lost`, up to `most`.
std::size_t domains_tolerated(const Scheme& scheme, std::span<const std::size_t> domain_at,
                              std::uint64_t lost, std::size_t most = kMaxNodes);
// Orders placements of one code: more is safer.
std::size_t domain_score(const Scheme& scheme, std::span<const std::size_t> domain_at);

}  // namespace steinerfs::pool
