#include "fs/files/check/segment_audit.h"

#include "fs/files/victims.h"

namespace steinerfs::files {
namespace {

pool::Address end_of(const pool::Range& range) {
  return {range.start.segment, range.start.offset + range.size};
}

}  // namespace

SegmentAudit::SegmentAudit(const Volume& volume, Findings& findings)
    : volume_(volume), findings_(findings), lost_(findings.options().lost) {
  std::erase_if(lost_, [](const pool::Range& range) { return range.size == 0; });
  std::ranges::sort(lost_);
}

std::vector<Extent> SegmentAudit::lost_parts(const Extent& extent) const {
  if (extent.is_lost()) return {extent};
  const pool::Address end = end_of(extent.stored());
  const std::optional<pool::SegmentUsage> segment = volume_.pool.segment(end.segment);
  if (segment ? segment->size < end.offset : !volume_.data.is_open(end.segment)) return {extent};
  std::vector<Extent> parts;
  for (auto range = std::ranges::upper_bound(lost_, extent.address, {}, end_of);
       range != lost_.end() && range->start < end; ++range) {
    parts.push_back(extent.part_stored_in(*range));
  }
  return parts;
}

void SegmentAudit::finish() {
  for_each_segment(volume_.pool, [this](const pool::SegmentUsage& segment) {
    const std::int64_t counted = live_[segment.id];
    const std::int64_t error = std::min<std::int64_t>(counted, segment.size) - segment.live;
    // What lies below an unreadable node was not counted.
    if (error == 0 || (error < 0 && !findings_.cuts.empty())) return;
    findings_.add_problem(
        kNoInode,
        fmt::format("segment {} has {} live bytes, not {}", number(segment.id), counted,
                    segment.live),
        [id = segment.id, error](Transaction& transaction) { transaction.add_live(id, error); },
        true);
  });
}

}  // namespace steinerfs::files
