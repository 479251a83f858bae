#pragma once

#include <unordered_map>

#include "fs/files/check/findings.h"

namespace steinerfs::files {

// Adds up what the tree points to in each segment, and tells which of it is lost.
class SegmentAudit {
 public:
  SegmentAudit(const Volume& volume, Findings& findings);

  void count(pool::SegmentId segment, std::int64_t bytes) { live_[segment] += bytes; }
  // The parts of a file that this extent can no longer give.
  std::vector<Extent> lost_parts(const Extent& extent) const;
  // Compares the sums with the pool's, once the whole tree is counted.
  void finish();

 private:
  const Volume& volume_;
  Findings& findings_;
  std::vector<pool::Range> lost_;  // in order
  std::unordered_map<pool::SegmentId, std::int64_t> live_;
};

}  // namespace steinerfs::files
