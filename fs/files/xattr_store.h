#pragma once

// Extended attributes in the tree. A value lies in chunks, the first of which gives its size.

#include "fs/files/transaction.h"

namespace steinerfs::files {

// Throws EIO where chunks are missing.
std::optional<Bytes> find_xattr(const Volume& volume, const Inode& inode, std::string_view name);

// A transaction takes one of these for a name. Setting throws ENOSPC where the inode would have
// more names than can be listed; removing returns false where there was nothing.
void stage_xattr(Transaction& transaction, Inode& inode, std::string_view name, ByteView value);
bool stage_xattr_removal(Transaction& transaction, Inode& inode, std::string_view name);

}  // namespace steinerfs::files
