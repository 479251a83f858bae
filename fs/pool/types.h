#pragma once

#include <array>
#include <compare>
#include <cstdint>

namespace steinerfs::pool {

using PoolId = std::array<std::uint8_t, 16>;

// Neither kind of number is ever used again. Segment ids rise with time and are never 0.
enum class NodeId : std::uint32_t {};
enum class SegmentId : std::uint64_t {};

enum class SegmentKind : std::uint8_t {
  kData,     // file contents
  kTree,     // tree nodes
  kJournal,  // journal records that a crash left, until they are replayed
  kTable,    // the pool's own list of segments
};

// A byte keeps its address for as long as its segment exists, whatever repair and reshape do.
struct Address {
  SegmentId segment{};
  std::uint32_t offset = 0;

  auto operator<=>(const Address&) const = default;
};

struct Range {
  Address start;
  std::uint32_t size = 0;

  auto operator<=>(const Range&) const = default;
};

// The largest record that can be appended in one piece whatever the size of the disks.
inline constexpr std::uint32_t kMaxRecordSize = 64 * 1024;
inline constexpr std::size_t kMaxNodes = 64;

}  // namespace steinerfs::pool
