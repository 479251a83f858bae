#pragma once

#include "fs/base/bytes.h"
#include "fs/crypt/cipher.h"
#include "fs/pool/types.h"

namespace steinerfs::files {

// File data is encrypted in units of this many bytes; the last of a write may be shorter.
inline constexpr std::uint32_t kUnitSize = 4096;
inline constexpr std::uint32_t kSealedUnitSize = kUnitSize + crypt::Cipher::kOverhead;

constexpr std::uint64_t sealed_size(std::uint64_t plain_size) {
  return plain_size + divide_up(plain_size, kUnitSize) * crypt::Cipher::kOverhead;
}

// A run of a file's bytes that lie together in one segment.
//
// Encrypted, it is a window on whole units, so cutting it needs no read:
//
//   address -> | unit            | unit            | unit     |
//              | skip |            size                | tail |
struct Extent {
  std::uint64_t offset = 0;  // in the file
  std::uint64_t size = 0;
  pool::Address address;  // segment 0 for bytes that a repair found to be lost
  bool sealed = false;
  std::uint32_t skip = 0;
  std::uint32_t tail = 0;

  bool operator==(const Extent&) const = default;

  std::uint64_t end() const { return offset + size; }
  bool is_lost() const { return address.segment == pool::SegmentId{}; }
  // The bytes of its units, decrypted.
  std::uint64_t plain_size() const { return skip + size + tail; }
  // What must be read to get it.
  pool::Range stored() const;
  // What it counts for in its segment. A unit's overhead goes with the unit's first byte, so the
  // parts of an extent add up to the whole.
  std::int64_t live_bytes() const;

  // Its part within a range of the file, which must overlap it.
  Extent clip(std::uint64_t from, std::uint64_t to) const;
  // Its part that depends on a range of the pool, which must overlap stored().
  Extent part_stored_in(pool::Range range) const;
  // Grows by `next` if one extent can describe both.
  bool absorb(const Extent& next);
};

Bytes encode_extent(const Extent& extent);
// Throws EIO.
Extent decode_extent(std::uint64_t end, ByteView value, bool encrypted);

}  // namespace steinerfs::files
