#include "fs/files/references.h"

#include "fs/base/bytes.h"

namespace steinerfs::files {

std::uint64_t* References::find_held(InodeId inode) {
  const auto page = pages_.find(number(inode) / kPageSize);
  if (page == pages_.end()) return nullptr;
  std::uint64_t& count = page->second[number(inode) % kPageSize];
  return count > 0 ? &count : nullptr;
}

void References::add(InodeId inode) {
  const std::lock_guard lock(mutex_);
  ++pages_[number(inode) / kPageSize][number(inode) % kPageSize];
}

bool References::add_if_held(InodeId inode) {
  const std::lock_guard lock(mutex_);
  std::uint64_t* count = find_held(inode);
  if (count) ++*count;
  return count != nullptr;
}

bool References::hold_unlinked(InodeId inode) {
  const std::lock_guard lock(mutex_);
  std::uint64_t* count = find_held(inode);
  if (count) *count |= kUnlinked;
  return count != nullptr;
}

bool References::remove(InodeId inode, std::uint64_t count) {
  const std::lock_guard lock(mutex_);
  std::uint64_t* held = find_held(inode);
  if (!held) return false;
  if ((*held & ~kUnlinked) > count) {
    *held -= count;
    return false;
  }
  const bool unlinked = (std::exchange(*held, 0) & kUnlinked) != 0;
  const auto page = pages_.find(number(inode) / kPageSize);
  if (page->second == Page{}) pages_.erase(page);
  return unlinked;
}

void References::clear() {
  const std::lock_guard lock(mutex_);
  pages_.clear();
}

}  // namespace steinerfs::files
