#include "fs/files/extent.h"

#include "fs/files/records.h"

namespace steinerfs::files {

pool::Range Extent::stored() const {
  return {address, static_cast<std::uint32_t>(sealed ? sealed_size(plain_size()) : size)};
}

std::int64_t Extent::live_bytes() const {
  if (is_lost()) return 0;
  return static_cast<std::int64_t>(sealed ? sealed_size(skip + size) - sealed_size(skip) : size);
}

Extent Extent::clip(std::uint64_t from, std::uint64_t to) const {
  Extent part = *this;
  part.offset = std::max(from, offset);
  part.size = std::min(to, end()) - part.offset;
  if (is_lost()) return part;
  const auto first = static_cast<std::uint32_t>(skip + part.offset - offset);
  if (!sealed) {
    part.address.offset += first;
    return part;
  }
  const std::uint64_t last = first + part.size;
  part.address.offset += first / kUnitSize * kSealedUnitSize;
  part.skip = first % kUnitSize;
  part.tail = static_cast<std::uint32_t>(std::min(round_up(last, kUnitSize), plain_size()) - last);
  return part;
}

Extent Extent::part_stored_in(pool::Range range) const {
  std::uint64_t first = std::max(range.start.offset, address.offset) - address.offset;
  std::uint64_t last = std::uint64_t{range.start.offset} + range.size - address.offset;
  if (sealed) {
    first = std::max<std::uint64_t>(first / kSealedUnitSize * kUnitSize, skip) - skip;
    last = divide_up(last, kSealedUnitSize) * kUnitSize - skip;
  }
  return clip(offset + first, offset + last);
}

bool Extent::absorb(const Extent& next) {
  const bool whole_units = tail == 0 && plain_size() % kUnitSize == 0 && next.skip == 0;
  if (is_lost() || next.offset != end() || (sealed && !whole_units) ||
      next.address != pool::Address{address.segment, address.offset + stored().size}) {
    return false;
  }
  size += next.size;
  tail = next.tail;
  return true;
}

Bytes encode_extent(const Extent& extent) {
  ByteWriter writer;
  writer.varint(extent.size);
  writer.varint(number(extent.address.segment));
  if (!extent.is_lost()) writer.varint(extent.address.offset);
  if (extent.sealed) {
    writer.varint(extent.skip);
    writer.varint(extent.tail);
  }
  return writer.take();
}

Extent decode_extent(std::uint64_t end, ByteView value, bool encrypted) {
  return decode_record("an extent", value, [&](ByteReader& reader) {
    Extent extent;
    extent.size = reader.varint(end);
    if (extent.size == 0) throw Error(EBADMSG, "it is empty");
    extent.offset = end - extent.size;
    extent.address.segment = pool::SegmentId{reader.varint()};
    if (extent.is_lost()) return extent;
    extent.address.offset = reader.varint32();
    extent.sealed = encrypted;
    if (encrypted) {
      extent.skip = reader.varint32(kUnitSize - 1);
      const std::uint64_t last = extent.skip + extent.size;
      extent.tail = static_cast<std::uint32_t>(reader.varint(round_up(last, kUnitSize) - last));
    }
    const std::uint64_t stored = encrypted ? sealed_size(extent.plain_size()) : extent.size;
    if (extent.address.offset + stored > UINT32_MAX) throw Error(EBADMSG, "it fits in no segment");
    return extent;
  });
}

}  // namespace steinerfs::files
