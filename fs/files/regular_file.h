#pragma once

#include "fs/files/transaction.h"

namespace steinerfs::files {

// Throws EISDIR or EINVAL for other types.
void require_regular(const Inode& inode);
// Throws EFBIG.
void require_within_limit(std::uint64_t offset, std::uint64_t size);

// The inode of a file whose size or contents are about to change. An unfinished truncation is
// finished first, so that growing can never bring old bytes back. Call it on an empty transaction.
Inode& file_to_change(Transaction& transaction, InodeId id);

}  // namespace steinerfs::files
