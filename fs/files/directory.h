#pragma once

// The names in a directory.

#include "fs/files/transaction.h"

namespace steinerfs::files {

// Throws ENAMETOOLONG or EINVAL.
void require_valid_name(std::string_view name);
// Throws ENOTDIR, or ENOENT for a directory that was removed.
void require_live_directory(const Inode& inode);

// The result's name is `name`.
std::optional<Link> find_link(const Volume& volume, InodeId directory, std::string_view name);
// Throws ENOENT.
Link existing_link(const Volume& volume, InodeId directory, std::string_view name);
// The inode behind a name. Throws EIO where there is none.
Inode linked_inode(const Volume& volume, const Link& link);

void stage_link(Transaction& transaction, InodeId directory, const Link& link);
void stage_unlink(Transaction& transaction, InodeId directory, const Link& link);
// Adds a name at the end of a directory, whose link count and times follow. The inode's do not.
void stage_new_link(Transaction& transaction, Inode& directory, std::string_view name,
                    const Inode& inode, Time now);

// Accounts for a name that its inode loses, in the inode and in the directory. Throws ENOTEMPTY.
// True if it was the last, and the inode is now an orphan.
bool stage_lost_name(Transaction& transaction, Inode& directory, const Link& link, Time now);

// A directory with no entries, owned by root.
Inode empty_directory(InodeId id, InodeId parent, std::uint32_t permissions, Time now);

// Visits a directory and then its ancestors, up to the root or until `visit` returns false. Throws
// ELOOP where they form a ring.
void climb(const Volume& volume, InodeId directory, const std::function<bool(InodeId)>& visit);

}  // namespace steinerfs::files
