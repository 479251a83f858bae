#include "fs/pool/records/segment_entry.h"

#include "fs/base/error.h"

namespace steinerfs::pool {
namespace {

constexpr std::uint8_t kEntryKindMask = 0x03;
constexpr std::uint8_t kEntryDamaged = 0x04;
constexpr std::uint8_t kEntryDropped = 0x08;

}  // namespace

void write_nodes(ByteWriter& out, std::span<const NodeId> nodes) {
  out.varint(nodes.size());
  for (const NodeId node : nodes) out.varint(number(node));
}

std::vector<NodeId> read_nodes(ByteReader& in) {
  std::vector<NodeId> nodes(in.varint(kMaxNodes));
  for (auto node = nodes.begin(); node != nodes.end(); ++node) {
    *node = NodeId{in.varint32()};
    if (std::find(nodes.begin(), node, *node) != node) {
      throw Error(EBADMSG, "a list of nodes names one twice");
    }
  }
  return nodes;
}

void write_entries(ByteWriter& out, std::span<const SegmentEntry> entries) {
  out.varint(entries.size());
  std::uint64_t previous = 0;
  for (const SegmentEntry& entry : entries) {
    out.varint(number(entry.id) - previous);
    previous = number(entry.id);
    if (entry.dropped) {
      out.u8(kEntryDropped);
      continue;
    }
    out.u8(static_cast<std::uint8_t>(number(entry.kind) | (entry.damaged ? kEntryDamaged : 0)));
    out.varint(entry.size);
    out.varint(entry.live);
    out.varint(number(entry.stripe) - number(entry.id));
    out.varint(number(entry.code));
    out.varint(entry.missing);
    write_nodes(out, entry.nodes);
  }
}

std::vector<SegmentEntry> read_entries(ByteReader& in) {
  std::vector<SegmentEntry> entries;
  std::uint64_t id = 0;
  for (std::size_t left = in.count(); left > 0; --left) {
    const std::uint64_t step = in.varint(UINT64_MAX - id);
    const std::uint8_t flags = in.u8();
    if (step == 0 || flags > kEntryDropped) throw Error(EBADMSG, "a segment entry is malformed");
    id += step;
    SegmentEntry& entry = entries.emplace_back();
    entry.id = SegmentId{id};
    entry.dropped = flags == kEntryDropped;
    if (entry.dropped) continue;
    entry.kind = static_cast<SegmentKind>(flags & kEntryKindMask);
    entry.damaged = (flags & kEntryDamaged) != 0;
    entry.size = in.varint32(kMaxSegmentSize);
    entry.live = in.varint32();
    entry.stripe = StripeId{id + in.varint(UINT64_MAX - id)};
    entry.code = CodeId{in.varint32()};
    entry.missing = in.varint();
    entry.nodes = read_nodes(in);
    if (entry.size == 0 || (entry.nodes.size() < 64 && entry.missing >> entry.nodes.size() != 0)) {
      throw Error(EBADMSG, "a segment entry is malformed");
    }
  }
  return entries;
}

}  // namespace steinerfs::pool
