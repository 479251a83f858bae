#pragma once

#include <array>
#include <mutex>
#include <unordered_map>

#include "fs/files/types.h"

namespace steinerfs::files {

// Counts the references to each inode, which keep it alive after its last name. Numbers in use lie
// close together, so counts are kept in pages: about 11 bytes an inode. Thread-safe.
class References {
 public:
  void add(InodeId inode);
  // For an inode with no name, which is past saving once it has no reference either.
  bool add_if_held(InodeId inode);
  // Notes that an inode has lost its last name. True if something still holds it.
  bool hold_unlinked(InodeId inode);
  // True if these were the last references to an inode with no name.
  bool remove(InodeId inode, std::uint64_t count);
  void clear();

 private:
  static constexpr std::size_t kPageSize = 16;
  static constexpr std::uint64_t kUnlinked = std::uint64_t{1} << 63;  // a flag in a count
  using Page = std::array<std::uint64_t, kPageSize>;

  std::uint64_t* find_held(InodeId inode);

  std::mutex mutex_;
  std::unordered_map<std::uint64_t, Page> pages_;
};

}  // namespace steinerfs::files
