#include "fs/files/mover.h"

#include "fs/base/log.h"
#include "fs/files/extent_map.h"

namespace steinerfs::files {
namespace {

constexpr std::size_t kNodesPerBatch = 64;
constexpr std::size_t kPiecesPerBatch = 256;

}  // namespace

bool Mover::move_nodes(const std::set<pool::SegmentId>& segments) {
  using Step = index::Walk::Step;
  for (std::optional<std::string> next = ""; next;) {
    if (!may_go_on_()) return false;
    volume_.pool.throttle();
    const std::string from = *std::exchange(next, std::nullopt);
    // Parents say where their children are, so only the leaves that will move are read.
    std::vector<std::string> keys;
    const auto consider = [&](const index::Place& place) {
      if (!segments.contains(place.range.start.segment)) {
        return place.level == 0U ? Step::kSkip : Step::kEnter;
      }
      keys.emplace_back(std::max(place.bounds.low, index::Key(from)));
      if (keys.size() < kNodesPerBatch) return Step::kEnter;
      next = keys.back();
      return Step::kStop;
    };
    {
      const ReadLock lock(volume_.lock);
      volume_.tree.walk({from}, {.entry = [](index::Key, ByteView) { return true; },
                                 .node = consider,
                                 .lost = [](const index::Place&, const Error&) {}});
    }
    const WriteLock lock(volume_.lock);
    for (const std::string& key : keys) {
      try {
        volume_.tree.prepare(key);
      } catch (const Error& error) {
        log(Severity::kWarning, "the cleaner {}", error.what());
      }
      volume_.spill();
    }
    volume_.note_change();
  }
  return true;
}

bool Mover::move_data(pool::SegmentId segment) {
  batch_.clear();
  batch_bytes_ = 0;
  try {
    for (KeyRange keys = summary_keys(segment);;) {
      const std::vector<Summary> summaries = next_summaries(keys);
      if (summaries.empty()) return move_batch();
      for (const Summary& summary : summaries) {
        if (!gather(segment, summary)) return false;
      }
    }
  } catch (const Error& error) {
    // ESTALE: its last bytes died meanwhile, and a commit dropped it.
    if (error.code() != EIO && error.code() != ESTALE) throw;
    if (error.code() == EIO) {
      log(Severity::kWarning, "cannot clean segment {}: {}", number(segment), error.what());
    }
    return true;
  }
}

std::vector<Summary> Mover::next_summaries(KeyRange& keys) const {
  std::vector<Summary> summaries;
  std::string last;
  const ReadLock lock(volume_.lock);
  volume_.scan(keys, [&](index::Key key, ByteView value) {
    summaries.push_back(decode_summary(value));
    last = key;
    return summaries.size() < kPiecesPerBatch;
  });
  keys.low = key_after(last);
  return summaries;
}

bool Mover::gather(pool::SegmentId segment, const Summary& summary) {
  // A batch must be small beside the reserve, which is a few segments.
  const std::uint64_t batch_size = std::min<std::uint64_t>(
      kMiB, round_up(volume_.pool.segment_size(pool::SegmentKind::kData) / 4, kUnitSize));
  const std::uint64_t end = summary.offset + summary.size;
  for (std::uint64_t at = summary.offset; at < end;) {
    ReadLock lock(volume_.lock);
    const Mapping mapping = map_range(volume_, summary.inode, at, end);
    lock.unlock();
    at = mapping.end;
    for (const Extent& extent : mapping.extents) {
      if (extent.address.segment != segment) continue;
      for (std::uint64_t from = extent.offset; from < extent.end(); from += batch_size) {
        batch_.push_back({summary.inode, extent.clip(from, from + batch_size)});
        batch_bytes_ += batch_.back().extent.size;
        const bool full = batch_bytes_ >= batch_size || batch_.size() >= kPiecesPerBatch;
        if (full && !move_batch()) return false;
      }
    }
  }
  return true;
}

bool Mover::move_batch() {
  if (batch_.empty()) return true;
  if (!may_go_on_()) return false;
  const std::vector<Piece> pieces = std::exchange(batch_, {});
  batch_bytes_ = 0;
  std::vector<Extent> extents(pieces.size());
  std::ranges::transform(pieces, extents.begin(), &Piece::extent);
  const std::vector<Buffers> contents = volume_.data.read(extents);
  volume_.pool.throttle();
  const WriteLock lock(volume_.lock);
  for (std::size_t i = 0; i < pieces.size(); ++i) rewrite(pieces[i], join(contents[i]).span());
  return true;
}

void Mover::rewrite(const Piece& piece, ByteView bytes) {
  // Nothing new ever points into a sealed segment, so what still does is what was read.
  const Extent& read = piece.extent;
  const Mapping mapping = map_range(volume_, piece.inode, read.offset, read.end());
  for (const Extent& extent : mapping.extents) {
    if (extent.address.segment != read.address.segment) continue;
    Transaction transaction(volume_);
    stage_write(transaction, piece.inode, extent.offset,
                bytes.subspan(extent.offset - read.offset, extent.size));
    transaction.apply(Transaction::Origin::kCleaner);
  }
}

}  // namespace steinerfs::files
