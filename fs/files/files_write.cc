// Changing the contents of a file.

#include <fcntl.h>

#include "fs/files/extent_map.h"
#include "fs/files/files.h"
#include "fs/files/parts.h"
#include "fs/files/regular_file.h"

namespace steinerfs::files {
namespace {

constexpr std::uint64_t kWriteStep = kMiB;

// Makes [from, to) a hole, and the file at least `least_size` long.
void clear_range(Parts& parts, InodeId inode, std::uint64_t from, std::uint64_t to,
                 std::uint64_t least_size) {
  do {
    const WriteLock lock = parts.gate.enter();
    Transaction transaction(parts.volume);
    Inode& file = file_to_change(transaction, inode);
    const Progress progress = stage_punch(transaction, inode, from, to);
    file.allocated -= std::min(file.allocated, progress.removed);
    file.size = std::max(file.size, least_size);
    file.touch(parts.volume.now());
    transaction.apply();
    from = progress.end;
  } while (from < to);
}

void require_space_for_holes(Parts& parts, InodeId inode, std::uint64_t from, std::uint64_t to) {
  const std::uint64_t free = parts.gate.usage().free;
  std::uint64_t holes = to - from;
  if (holes <= free) return;
  const ReadLock lock(parts.volume.lock);
  visit_extents(parts.volume, inode, from, to, [&](const Extent& extent) {
    holes -= extent.clip(from, to).size;
    return holes > free;
  });
  if (holes > free) throw Error(ENOSPC, "the pool has no room for {} more bytes", holes);
}

// Copies one run of data or one hole, and returns its size.
std::uint64_t copy_step(Files& files, InodeId from, std::uint64_t from_offset, InodeId to,
                        std::uint64_t to_offset, std::uint64_t size) {
  Parts& parts = files.parts();
  const std::uint64_t end = from_offset + size;
  const std::uint64_t hole =
      std::min(files.seek_data(from, from_offset).value_or(end), end) - from_offset;
  if (hole > 0) {
    clear_range(parts, to, to_offset, to_offset + hole, to_offset + hole);
    return hole;
  }
  ReadLock lock(parts.volume.lock);
  const std::uint64_t data_end =
      end_of_data(parts.volume, from, from_offset, std::min(end, from_offset + kWriteStep));
  lock.unlock();
  const Buffer bytes = join(files.read(from, from_offset, data_end - from_offset));
  files.write(to, to_offset, bytes.span());
  return bytes.size();
}

}  // namespace

void Files::write(InodeId inode, std::uint64_t offset, ByteView bytes) {
  parts_->volume.require_writable();
  require_within_limit(offset, bytes.size());
  while (!bytes.empty()) {
    const ByteView step = bytes.first(std::min<std::uint64_t>(bytes.size(), kWriteStep));
    const WriteLock lock = parts_->gate.enter_to_grow(step.size());
    Transaction transaction(parts_->volume);
    Inode& file = file_to_change(transaction, inode);
    const Progress progress = stage_write(transaction, inode, offset, step);
    const std::uint64_t written = progress.end - offset;
    file.allocated += written - std::min(file.allocated, progress.removed);
    file.size = std::max(file.size, progress.end);
    file.touch(parts_->volume.now());
    transaction.apply();
    offset += written;
    bytes = bytes.subspan(written);
  }
}

void Files::allocate(InodeId inode, int mode, std::uint64_t offset, std::uint64_t size) {
  parts_->volume.require_writable();
  const bool keep_size = (mode & FALLOC_FL_KEEP_SIZE) != 0;
  const int action = mode & ~FALLOC_FL_KEEP_SIZE;
  const bool punch = action == FALLOC_FL_PUNCH_HOLE && keep_size;
  if (action != 0 && action != FALLOC_FL_ZERO_RANGE && !punch) {
    throw Error(EOPNOTSUPP, "fallocate does not take the mode {:#x}", mode);
  }
  if (size == 0) throw Error(EINVAL, "fallocate needs a length");
  require_within_limit(offset, size);
  const std::uint64_t end = offset + size;
  if (!punch) require_space_for_holes(*parts_, inode, offset, end);
  clear_range(*parts_, inode, action == 0 ? end : offset, end, keep_size ? 0 : end);
}

std::uint64_t Files::copy_range(InodeId from, std::uint64_t from_offset, InodeId to,
                                std::uint64_t to_offset, std::uint64_t size) {
  Volume& volume = parts_->volume;
  volume.require_writable();
  {
    const ReadLock lock(volume.lock);
    const Inode source = volume.inode(from);
    require_regular(source);
    require_regular(volume.inode(to));
    size = std::min(size, source.size - std::min(source.size, from_offset));
  }
  require_within_limit(to_offset, size);
  if (from == to && from_offset < to_offset + size && to_offset < from_offset + size) {
    throw Error(EINVAL, "the ranges to copy from and to overlap");
  }
  std::uint64_t copied = 0;
  try {
    while (copied < size) {
      const std::uint64_t step =
          copy_step(*this, from, from_offset + copied, to, to_offset + copied, size - copied);
      if (step == 0) break;  // The source was cut short meanwhile.
      copied += step;
    }
  } catch (const Error&) {
    if (copied == 0) throw;
  }
  return copied;
}

}  // namespace steinerfs::files
