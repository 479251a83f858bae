#include "fs/files/victims.h"

namespace steinerfs::files {
namespace {

constexpr std::size_t kMostVictims = 512;

void keep_best(std::vector<pool::SegmentUsage>& segments) {
  std::ranges::stable_sort(segments, [](const auto& left, const auto& right) {
    return std::uint64_t{left.live} * right.footprint < std::uint64_t{right.live} * left.footprint;
  });
  segments.resize(std::min(segments.size(), kMostVictims));
}

std::uint64_t room_for(pool::SegmentKind kind, std::uint64_t bytes) {
  return kind == pool::SegmentKind::kTree ? bytes * kTreeCost : bytes;
}

}  // namespace

void for_each_segment(const pool::Pool& pool,
                      const std::function<void(const pool::SegmentUsage&)>& visit) {
  for (pool::SegmentId after{};;) {
    const std::vector<pool::SegmentUsage> batch = pool.segments(after, 1024);
    if (batch.empty()) return;
    std::ranges::for_each(batch, std::cref(visit));
    after = batch.back().id;
  }
}

bool is_stuck(const pool::SegmentUsage& segment, const StuckSegments& stuck) {
  const auto found = stuck.find(segment.id);
  return found != stuck.end() && found->second == segment.live;
}

Survey survey_segments(const pool::Pool& pool, unsigned percent, const StuckSegments& stuck) {
  Survey survey;
  // What is moved ends in a segment that is padded too, so one padding of each kind is no gain.
  std::map<pool::SegmentKind, std::uint64_t> padding;
  for_each_segment(pool, [&](const pool::SegmentUsage& segment) {
    survey.newest = segment.id;
    const std::uint64_t gain = segment.footprint - std::min(segment.live, segment.footprint);
    if (gain == 0 || gain * 100 < std::uint64_t{segment.footprint} * percent ||
        is_stuck(segment, stuck)) {
      return;
    }
    survey.least_gain += gain;
    survey.most_gain += room_for(segment.kind, gain);
    const std::uint64_t padded = segment.footprint - std::min(segment.size, segment.footprint);
    padding[segment.kind] = std::max(padding[segment.kind], std::min(padded, gain));
    survey.best.push_back(segment);
    if (survey.best.size() == 2 * kMostVictims) keep_best(survey.best);
  });
  for (const auto& [kind, bytes] : padding) survey.least_gain -= bytes;
  keep_best(survey.best);
  return survey;
}

std::vector<pool::SegmentUsage> choose_victims(const std::vector<pool::SegmentUsage>& candidates,
                                               std::uint64_t room) {
  std::vector<pool::SegmentUsage> victims;
  for (const pool::SegmentUsage& segment : candidates) {
    const std::uint64_t cost = room_for(segment.kind, segment.live);
    if (cost > room) continue;
    room -= cost;
    victims.push_back(segment);
  }
  return victims;
}

}  // namespace steinerfs::files
