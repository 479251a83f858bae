#include "fs/pool/stripes/shard_head.h"

#include "fs/base/checksum.h"
#include "fs/base/error.h"

namespace steinerfs::pool {
namespace {

// stripe:u64 position:u32 size:u32 segment:u64
constexpr std::size_t kHeadFieldsSize = 24;
constexpr std::size_t kChecksumSize = 8;

}  // namespace

std::uint64_t ShardHead::size_for(std::size_t blocks) {
  return round_up(kEnvelopeOverhead + kHeadFieldsSize + blocks * kChecksumSize, kBlockSize);
}

ShardHead::ShardHead(const PoolId& pool, const Stripe& stripe, std::size_t position)
    : ShardHead(pool, stripe, position, Buffer(stripe.head_size(position))) {
  std::ranges::fill(bytes_.span(), 0);
}

ShardHead::ShardHead(const PoolId& pool, const Stripe& stripe, std::size_t position, Buffer bytes)
    : pool_(pool), stripe_(stripe), position_(position), bytes_(std::move(bytes)) {}

void ShardHead::record(codec::Symbol symbol, std::uint32_t column, ByteView blocks) {
  std::uint8_t* to = slot(symbol, column);
  for (; !blocks.empty(); blocks = blocks.subspan(kBlockSize), to += kChecksumSize) {
    store_le(to, checksum_of(symbol, column++, blocks.first(kBlockSize)));
  }
}

void ShardHead::poison(codec::Symbol symbol, std::uint32_t column) {
  std::uint8_t* stored = slot(symbol, column);
  store_le(stored, ~load_le<std::uint64_t>(stored));
}

Buffer ShardHead::seal(SegmentId segment) {
  ByteWriter fields;
  fields.u64(number(stripe_.id));
  fields.u32(static_cast<std::uint32_t>(position_));
  fields.u32(stripe_.size);
  fields.u64(number(segment));
  std::ranges::copy(fields.view(), bytes_.data() + kEnvelopeBodyOffset);
  seal_envelope(bytes_.span(), RecordKind::kShard, {pool_, stripe_.node(position_)});
  return bytes_;
}

bool ShardHead::verifies(codec::Symbol symbol, std::uint32_t column, ByteView block) const {
  return checksum_matches(load_le<std::uint64_t>(slot(symbol, column)),
                          checksum_of(symbol, column, block));
}

bool ShardHead::is_sound() const {
  try {
    const std::optional<Envelope> envelope = open_envelope(bytes_.span(), RecordKind::kShard);
    if (!envelope || envelope->identity != Identity{pool_, stripe_.node(position_)}) return false;
    ByteReader fields(envelope->body);
    return fields.u64() == number(stripe_.id) && fields.u32() == position_;
  } catch (const Error&) {
    return false;
  }
}

std::uint8_t* ShardHead::slot(codec::Symbol symbol, std::uint32_t column) const {
  return bytes_.data() + kEnvelopeBodyOffset + kHeadFieldsSize +
         stripe_.block_index(symbol, column) * kChecksumSize;
}

std::uint64_t ShardHead::checksum_of(codec::Symbol symbol, std::uint32_t column,
                                     ByteView block) const {
  std::array<std::uint8_t, 32> place{};
  std::ranges::copy(pool_, place.begin());
  store_le(&place[16], number(stripe_.id));
  store_le(&place[24], number(symbol));
  store_le(&place[28], column);
  return checksum(block, 0) ^ checksum(place, 0);
}

}  // namespace steinerfs::pool
