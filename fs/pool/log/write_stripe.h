#pragma once

#include "fs/pool/log/table.h"

namespace steinerfs::pool {

struct Parts;

// Encodes a segment's bytes under the present code for its kind, and makes them durable. A shard is
// left missing only for a node that is away, never for one that is full. Throws ENOSPC or EIO,
// leaving nothing behind. The caller holds an Ids::Ticket until the table lists the result.
Stripe write_stripe(Parts& parts, SegmentId segment, SegmentKind kind, const Buffer& data);

// The same for a new segment of the pool's own, which the next commit includes.
SegmentId write_own_segment(Parts& parts, SegmentKind kind, ByteView bytes);

// What it fails to delete is left to a sweep.
void delete_shards(Parts& parts, std::span<const ShardPlace> shards);
std::vector<ShardPlace> shards_of(const Stripe& stripe);

}  // namespace steinerfs::pool
