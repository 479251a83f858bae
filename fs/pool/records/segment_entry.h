#pragma once

#include <span>
#include <vector>

#include "fs/base/bytes.h"
#include "fs/pool/types.h"

namespace steinerfs::pool {

// Names one encoding of a segment. Drawn from the same counter as segment ids.
enum class StripeId : std::uint64_t {};
enum class CodeId : std::uint32_t {};

inline constexpr std::uint32_t kMaxSegmentSize = 32 * kMiB;

// A line of the segment table as it is stored. A later line replaces one with the same id.
struct SegmentEntry {
  SegmentId id{};
  bool dropped = false;  // if so, nothing below is stored
  SegmentKind kind{};
  bool damaged = false;
  std::uint32_t size = 0;
  std::uint32_t live = 0;
  StripeId stripe{};
  CodeId code{};
  std::uint64_t missing = 0;
  std::vector<NodeId> nodes;
};

void write_nodes(ByteWriter& out, std::span<const NodeId> nodes);
std::vector<NodeId> read_nodes(ByteReader& in);

// Ids must rise.
void write_entries(ByteWriter& out, std::span<const SegmentEntry> entries);
std::vector<SegmentEntry> read_entries(ByteReader& in);

}  // namespace steinerfs::pool
