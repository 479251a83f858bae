#include "fs/base/bytes.h"

#include "fs/base/error.h"

namespace steinerfs {

void ByteWriter::varint(std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) u8(static_cast<std::uint8_t>(value | 0x80));
  u8(static_cast<std::uint8_t>(value));
}

void ByteWriter::raw(ByteView bytes) { bytes_.insert(bytes_.end(), bytes.begin(), bytes.end()); }

void ByteWriter::sized(ByteView bytes) {
  varint(bytes.size());
  raw(bytes);
}

std::uint64_t ByteReader::varint(std::uint64_t limit) {
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const std::uint64_t byte = u8();
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) {
      if (value > limit) break;
      return value;
    }
  }
  throw Error(EBADMSG, "a stored number is out of range");
}

ByteView ByteReader::raw(std::size_t size) {
  if (size > rest_.size()) throw Error(EBADMSG, "a stored record is cut short");
  const ByteView taken = rest_.first(size);
  rest_ = rest_.subspan(size);
  return taken;
}

}  // namespace steinerfs
