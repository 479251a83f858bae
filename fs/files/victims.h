#pragma once

#include <map>
#include <vector>

#include "fs/pool/pool.h"

namespace steinerfs::files {

// Room is counted in bytes of data. A byte of the tree, under its stronger code, seldom takes more
// than this many.
inline constexpr std::uint64_t kTreeCost = 3;

// Segments that could not be emptied, with their live bytes then. A change makes it worth a retry.
using StuckSegments = std::map<pool::SegmentId, std::uint32_t>;

// The segments that are worth cleaning.
struct Survey {
  std::vector<pool::SegmentUsage> best;  // a bounded number, the cheapest gain first
  // What cleaning all of them would free: for sure, and at the most.
  std::uint64_t least_gain = 0;
  std::uint64_t most_gain = 0;
  pool::SegmentId newest{};  // of all segments
};

// Considers those of which at least `percent` is dead bytes or padding.
Survey survey_segments(const pool::Pool& pool, unsigned percent, const StuckSegments& stuck);

// The first of `candidates` whose live bytes fit in `room` together.
std::vector<pool::SegmentUsage> choose_victims(const std::vector<pool::SegmentUsage>& candidates,
                                               std::uint64_t room);

bool is_stuck(const pool::SegmentUsage& segment, const StuckSegments& stuck);

// Visits the sealed data and tree segments in order, a bounded number at a time.
void for_each_segment(const pool::Pool& pool,
                      const std::function<void(const pool::SegmentUsage&)>& visit);

}  // namespace steinerfs::files
