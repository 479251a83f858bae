#include "fs/pool/records/envelope.h"

#include "fs/base/checksum.h"
#include "fs/base/error.h"

namespace steinerfs::pool {
namespace {

ByteView magic_of(RecordKind kind) {
  constexpr std::array<std::string_view, 4> kMagics = {"STNRLABL", "STNRROOT", "STNRSHRD",
                                                       "STNRJRNL"};
  return bytes_of(kMagics[number(kind)]);
}

}  // namespace

void seal_envelope(ByteSpan whole, RecordKind kind, const Identity& identity) {
  ByteWriter head;
  head.raw(magic_of(kind));
  head.u32(kFormatVersion);
  head.u32(static_cast<std::uint32_t>(whole.size()));
  head.raw(identity.pool);
  head.u32(number(identity.node));
  head.u32(0);
  std::ranges::copy(head.view(), whole.begin());
  store_le(whole.last(8).data(), checksum(whole.first(whole.size() - 8), 0));
}

Buffer make_envelope(RecordKind kind, const Identity& identity, ByteView body,
                     std::size_t min_size) {
  Buffer whole(round_up(std::max(body.size() + kEnvelopeOverhead, min_size), kBlockSize));
  std::ranges::fill(whole.span(), 0);
  std::ranges::copy(body, whole.data() + kEnvelopeBodyOffset);
  seal_envelope(whole.span(), kind, identity);
  return whole;
}

std::optional<std::uint32_t> envelope_size(ByteView bytes, RecordKind kind) {
  if (bytes.size() < kEnvelopeOverhead || !std::ranges::equal(bytes.first(8), magic_of(kind))) {
    return std::nullopt;
  }
  const auto size = load_le<std::uint32_t>(&bytes[12]);
  if (size == 0 || size % kBlockSize != 0) return std::nullopt;
  return size;
}

std::optional<Envelope> open_envelope(ByteView bytes, RecordKind kind) {
  const std::optional<std::uint32_t> size = envelope_size(bytes, kind);
  if (!size || *size > bytes.size()) return std::nullopt;
  const ByteView covered = bytes.first(*size - 8);
  if (!checksum_matches(load_le<std::uint64_t>(&bytes[covered.size()]), checksum(covered, 0))) {
    return std::nullopt;
  }
  if (const auto version = load_le<std::uint32_t>(&bytes[8]); version != kFormatVersion) {
    throw Error(ENOTSUP,
                "it has format version {} and this program reads {}: use a newer steinerfs",
                version, kFormatVersion);
  }
  ByteReader fields(covered.subspan(16));
  return Envelope{{fields.array<16>(), NodeId{fields.u32()}}, covered.subspan(kEnvelopeBodyOffset)};
}

}  // namespace steinerfs::pool
