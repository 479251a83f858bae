#include "fs/files/extent_map.h"

namespace steinerfs::files {
namespace {

void stage_extent(Transaction& transaction, InodeId inode, const Extent& extent) {
  transaction.put(extent_key(inode, extent.end()), encode_extent(extent));
}

Progress stage_removal(Transaction& transaction, InodeId inode, std::uint64_t from,
                       std::uint64_t to) {
  Progress progress{.end = to};
  std::size_t count = 0;
  visit_extents(transaction.volume(), inode, from, to, [&](const Extent& extent) {
    const Extent removed = extent.clip(from, to);
    if (extent.offset < from) stage_extent(transaction, inode, extent.clip(0, from));
    if (extent.end() > to) {
      stage_extent(transaction, inode, extent.clip(to, extent.end()));
    } else {
      transaction.erase(extent_key(inode, extent.end()));
    }
    transaction.add_live(extent.address.segment, -removed.live_bytes());
    progress.removed += removed.size;
    if (++count < kExtentsPerStep) return true;
    progress.end = removed.end();
    return false;
  });
  return progress;
}

void stage_summary(Transaction& transaction, InodeId inode, const Extent& extent) {
  auto& [range, summary] = transaction.volume().last_written;
  const pool::Address next{range.start.segment, range.start.offset + range.size};
  if (summary.inode == inode && summary.offset + summary.size == extent.offset &&
      next == extent.address) {
    range.size += extent.stored().size;
    summary.size += extent.size;
  } else {
    range = extent.stored();
    summary = {inode, extent.offset, extent.size};
  }
  transaction.put(summary_key(range.start), encode_summary(summary));
}

std::optional<Extent> extent_ending_at(const Volume& volume, InodeId inode, std::uint64_t end) {
  const std::optional<index::Value> value = volume.tree.find(extent_key(inode, end));
  if (!value) return std::nullopt;
  return decode_extent(end, value->bytes, volume.cipher != nullptr);
}

}  // namespace

void visit_extents(const Volume& volume, InodeId inode, std::uint64_t from, std::uint64_t to,
                   const std::function<bool(const Extent&)>& visit) {
  if (from >= to) return;
  std::uint64_t previous_end = 0;
  volume.scan({extent_key(inode, from + 1), keys_of(inode, KeyKind::kExtent).high},
              [&](index::Key key, ByteView value) {
                const Extent extent =
                    decode_extent(parse_key(key).number, value, volume.cipher != nullptr);
                if (extent.offset < std::exchange(previous_end, extent.end())) {
                  throw Error(EIO, "extents of inode {} overlap", number(inode));
                }
                // Stopping early keeps clear of the next leaf, which may be unreadable.
                return extent.offset < to && visit(extent) && extent.end() < to;
              });
}

std::uint64_t end_of_data(const Volume& volume, InodeId inode, std::uint64_t from,
                          std::uint64_t to) {
  std::uint64_t end = from;
  visit_extents(volume, inode, from, to, [&](const Extent& extent) {
    if (extent.offset > end) return false;
    end = extent.end();
    return true;
  });
  return std::min(end, to);
}

Mapping map_range(const Volume& volume, InodeId inode, std::uint64_t from, std::uint64_t to) {
  Mapping mapping{.end = to};
  visit_extents(volume, inode, from, to, [&](const Extent& extent) {
    mapping.extents.push_back(extent.clip(from, to));
    if (mapping.extents.size() < kExtentsPerStep) return true;
    mapping.end = mapping.extents.back().end();
    return false;
  });
  return mapping;
}

Progress stage_punch(Transaction& transaction, InodeId inode, std::uint64_t from,
                     std::uint64_t to) {
  const Progress progress = stage_removal(transaction, inode, from, to);
  if (progress.removed > 0) {
    transaction.describe(
        {.kind = Redo::Kind::kPunch, .inode = inode, .offset = from, .size = progress.end - from});
  }
  return progress;
}

Progress stage_write(Transaction& transaction, InodeId inode, std::uint64_t offset,
                     ByteView bytes) {
  Volume& volume = transaction.volume();
  std::optional<Extent> before =
      offset > 0 ? extent_ending_at(volume, inode, offset) : std::nullopt;
  const Progress progress = stage_removal(transaction, inode, offset, offset + bytes.size());
  bytes = bytes.first(progress.end - offset);
  transaction.describe(
      {.kind = Redo::Kind::kWrite, .bytes = bytes, .inode = inode, .offset = offset});
  while (!bytes.empty()) {
    const Extent extent = volume.data.append(offset, bytes);
    transaction.add_live(extent.address.segment, extent.live_bytes());
    stage_summary(transaction, inode, extent);
    if (before && before->absorb(extent)) {
      transaction.erase(extent_key(inode, offset));
      stage_extent(transaction, inode, *before);
    } else {
      stage_extent(transaction, inode, extent);
    }
    offset += extent.size;
    bytes = bytes.subspan(extent.size);
  }
  return progress;
}

void stage_trim(Transaction& transaction, Inode& inode) {
  const Progress progress = stage_punch(transaction, inode.inode, inode.size, kMaxFileSize);
  inode.allocated -= std::min(inode.allocated, progress.removed);
  const bool unfinished = progress.end < kMaxFileSize;
  // An inode with no name has the key already, and keeps it.
  if (std::exchange(inode.trimming, unfinished) == unfinished || inode.links == 0) return;
  if (unfinished) {
    transaction.put(orphan_key(inode.inode), {});
  } else {
    transaction.erase(orphan_key(inode.inode));
  }
}

}  // namespace steinerfs::files
