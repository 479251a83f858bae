// Reading the contents of a file, and finding its holes.

#include "fs/files/extent_map.h"
#include "fs/files/files.h"
#include "fs/files/parts.h"
#include "fs/files/regular_file.h"

namespace steinerfs::files {
namespace {

// More pieces than this are copied into one, which a reply to the kernel can always take.
constexpr std::size_t kMostPieces = 64;

void append_zeros(Buffers& pieces, std::uint64_t size) {
  if (size == 0) return;
  static const Buffer zeros = Buffer::copy_of(Bytes(256 * kKiB));
  for (; size > 0; size -= pieces.back().size()) {
    pieces.push_back(zeros.slice(0, std::min<std::uint64_t>(size, zeros.size())));
  }
}

Buffers read_mapping(const Volume& volume, std::uint64_t offset, const Mapping& mapping) {
  Buffers pieces;
  if (!mapping.extents.empty()) {
    std::vector<Buffers> contents = volume.data.read(mapping.extents);
    for (std::size_t i = 0; i < contents.size(); ++i) {
      append_zeros(pieces, mapping.extents[i].offset - offset);
      std::ranges::move(contents[i], std::back_inserter(pieces));
      offset = mapping.extents[i].end();
    }
  }
  append_zeros(pieces, mapping.end - offset);
  return pieces.size() > kMostPieces ? Buffers{join(pieces)} : pieces;
}

std::vector<Extent> extents_ahead(Parts& parts, const Inode& file, std::uint64_t offset,
                                  std::uint64_t end) {
  const Readahead::Window window =
      parts.within_files.advance(number(file.inode), offset, end - offset);
  try {
    return map_range(parts.volume, file.inode, window.from, std::min(window.to, file.size)).extents;
  } catch (const Error&) {
    return {};  // The read that gets there will report it.
  }
}

// Small files are mostly read in the order in which they were written, which is that of the log.
void prefetch_next_files(Parts& parts, const Extent& first) {
  const pool::SegmentId id = first.address.segment;
  const Readahead::Window window =
      parts.within_segments.advance(number(id), first.address.offset, first.size);
  if (window.from == window.to) return;
  const std::optional<pool::SegmentUsage> segment = parts.volume.pool.segment(id);
  if (!segment || window.from >= segment->size) return;
  const std::uint64_t size = std::min<std::uint64_t>(window.to, segment->size) - window.from;
  parts.volume.pool.prefetch(
      {{id, static_cast<std::uint32_t>(window.from)}, static_cast<std::uint32_t>(size)});
}

// Reads from `offset` towards `end`, as far as one mapping goes. Empty at the end of the file.
Buffers read_step(Parts& parts, InodeId inode, std::uint64_t offset, std::uint64_t& end) {
  const Volume& volume = parts.volume;
  std::optional<Mapping> stale;
  for (;;) {
    ReadLock lock(volume.lock);
    const Inode file = volume.inode(inode);
    require_regular(file);
    end = std::min(end, file.size);
    if (offset >= end) return {};
    Mapping mapping = map_range(volume, inode, offset, end);
    const std::vector<Extent> ahead = extents_ahead(parts, file, offset, mapping.end);
    lock.unlock();

    if (mapping == stale) throw Error(EIO, "inode {} points to a missing segment", number(inode));
    volume.data.prefetch(ahead);
    if (offset == 0 && !mapping.extents.empty()) prefetch_next_files(parts, mapping.extents[0]);
    try {
      return read_mapping(volume, offset, mapping);
    } catch (const Error& error) {
      // The bytes were moved or overwritten since the lookup, and their segment is gone.
      if (error.code() != ESTALE) throw;
      stale = std::move(mapping);
    }
  }
}

}  // namespace

Buffers Files::read(InodeId inode, std::uint64_t offset, std::size_t size) {
  offset = std::min(offset, kMaxFileSize);
  std::uint64_t end = offset + std::min<std::uint64_t>(size, kMaxFileSize - offset);
  Buffers pieces;
  do {
    Buffers step = read_step(*parts_, inode, offset, end);
    offset += total_size(step);
    std::ranges::move(step, std::back_inserter(pieces));
  } while (offset < end);
  return pieces.size() > kMostPieces ? Buffers{join(pieces)} : pieces;
}

std::optional<std::uint64_t> Files::seek_data(InodeId inode, std::uint64_t offset) {
  const ReadLock lock(parts_->volume.lock);
  const Inode file = parts_->volume.inode(inode);
  require_regular(file);
  std::optional<std::uint64_t> found;
  visit_extents(parts_->volume, inode, offset, file.size, [&](const Extent& extent) {
    found = std::max(offset, extent.offset);
    return false;
  });
  return found;
}

std::optional<std::uint64_t> Files::seek_hole(InodeId inode, std::uint64_t offset) {
  const ReadLock lock(parts_->volume.lock);
  const Inode file = parts_->volume.inode(inode);
  require_regular(file);
  if (offset >= file.size) return std::nullopt;
  if (file.allocated == file.size && !file.trimming) return file.size;
  return end_of_data(parts_->volume, inode, offset, file.size);
}

}  // namespace steinerfs::files
