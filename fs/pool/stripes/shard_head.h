#pragma once

#include "fs/pool/stripes/stripe.h"

namespace steinerfs::pool {

// The start of a shard: what it is, and the checksum of each of its blocks. A checksum is bound to
// the pool, the stripe, the symbol and the column, so it can be trusted though the head is damaged.
class ShardHead {
 public:
  static std::uint64_t size_for(std::size_t blocks);

  // A new head, to be filled in and sealed.
  ShardHead(const PoolId& pool, const Stripe& stripe, std::size_t position);
  // One that was read.
  ShardHead(const PoolId& pool, const Stripe& stripe, std::size_t position, Buffer bytes);

  // `blocks` are those of `symbol` from `column` on.
  void record(codec::Symbol symbol, std::uint32_t column, ByteView blocks);
  // Makes a block whose bytes are lost fail its check.
  void poison(codec::Symbol symbol, std::uint32_t column);
  Buffer seal(SegmentId segment);

  bool verifies(codec::Symbol symbol, std::uint32_t column, ByteView block) const;
  // Whether the head itself is whole, and that of this shard.
  bool is_sound() const;

 private:
  std::uint8_t* slot(codec::Symbol symbol, std::uint32_t column) const;
  std::uint64_t checksum_of(codec::Symbol symbol, std::uint32_t column, ByteView block) const;

  const PoolId& pool_;
  const Stripe& stripe_;
  std::size_t position_;
  Buffer bytes_;
};

}  // namespace steinerfs::pool
