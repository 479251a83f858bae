#pragma once

// Every record that a node stores stands in an envelope, which says whose it is:
//
//   magic[8] version:u32 size:u32 pool[16] node:u32 zero:u32 | body, zeros | checksum:u64
//
// Later format versions keep this shape, so that an older program can tell them from damage.

#include <optional>

#include "fs/base/buffer.h"
#include "fs/pool/types.h"

namespace steinerfs::pool {

inline constexpr std::uint32_t kFormatVersion = 1;
// What a checksum covers, and the unit of all I/O.
inline constexpr std::uint32_t kBlockSize = 4096;
inline constexpr std::size_t kEnvelopeBodyOffset = 40;
inline constexpr std::size_t kEnvelopeOverhead = kEnvelopeBodyOffset + 8;

enum class RecordKind { kLabel, kRoot, kShard, kJournal };

struct Identity {
  PoolId pool{};
  NodeId node{};

  bool operator==(const Identity&) const = default;
};

struct Envelope {
  Identity identity;
  ByteView body;  // with its padding
};

// Fills in the fields around a body that is already in place.
void seal_envelope(ByteSpan whole, RecordKind kind, const Identity& identity);
// The smallest envelope of whole blocks, and of `min_size`, around `body`.
Buffer make_envelope(RecordKind kind, const Identity& identity, ByteView body,
                     std::size_t min_size = 0);

// The size that the envelope at the start of `bytes` claims, unverified.
std::optional<std::uint32_t> envelope_size(ByteView bytes, RecordKind kind);
// Nothing for a damaged one. Throws Error(ENOTSUP) for a sound one of another version.
std::optional<Envelope> open_envelope(ByteView bytes, RecordKind kind);

}  // namespace steinerfs::pool
