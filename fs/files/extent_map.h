#pragma once

// Finding and changing the extents of a file.

#include <functional>
#include <vector>

#include "fs/files/transaction.h"

namespace steinerfs::files {

// Bounds the memory of one step of any operation, however fragmented the file is.
inline constexpr std::size_t kExtentsPerStep = 2048;

// Visits, in order and whole, the extents that overlap [from, to), until `visit` returns false.
void visit_extents(const Volume& volume, InodeId inode, std::uint64_t from, std::uint64_t to,
                   const std::function<bool(const Extent&)>& visit);

// Where the first hole in [from, to) starts, or `to`.
std::uint64_t end_of_data(const Volume& volume, InodeId inode, std::uint64_t from,
                          std::uint64_t to);

// All that lies in a range of a file, up to `end`.
struct Mapping {
  std::vector<Extent> extents;  // cut to the range
  std::uint64_t end = 0;        // short of the range's end only after kExtentsPerStep extents

  bool operator==(const Mapping&) const = default;
};

Mapping map_range(const Volume& volume, InodeId inode, std::uint64_t from, std::uint64_t to);

// How far a change got, which is short of its range only after kExtentsPerStep extents.
struct Progress {
  std::uint64_t end = 0;
  std::uint64_t removed = 0;  // bytes of the extents that were there
};

// A transaction takes one of these for a file, since it does not see its own changes.
Progress stage_punch(Transaction& transaction, InodeId inode, std::uint64_t from, std::uint64_t to);
// `bytes` must outlive the transaction.
Progress stage_write(Transaction& transaction, InodeId inode, std::uint64_t offset, ByteView bytes);

// Removes a step's worth of the extents past the size of an inode, and starts or ends its
// `trimming` by whether any are left.
void stage_trim(Transaction& transaction, Inode& inode);

}  // namespace steinerfs::files
