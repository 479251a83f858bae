#include "fs/files/directory.h"

#include <bit>

namespace steinerfs::files {

void require_valid_name(std::string_view name) {
  if (name.size() > kMaxNameSize) {
    throw Error(ENAMETOOLONG, "a name may have at most {} bytes", kMaxNameSize);
  }
  if (!is_valid_name(name)) throw Error(EINVAL, "'{}' cannot be the name of a file", name);
}

void require_live_directory(const Inode& inode) {
  if (!inode.is_directory())
    throw Error(ENOTDIR, "inode {} is not a directory", number(inode.inode));
  if (inode.links == 0) throw Error(ENOENT, "directory {} was removed", number(inode.inode));
}

std::optional<Link> find_link(const Volume& volume, InodeId directory, std::string_view name) {
  const std::optional<index::Value> value = volume.tree.find(name_key(directory, name));
  if (!value) return std::nullopt;
  return decode_name(name, value->bytes);
}

Link existing_link(const Volume& volume, InodeId directory, std::string_view name) {
  const std::optional<Link> link = find_link(volume, directory, name);
  if (!link) throw system_error(ENOENT, name);
  return *link;
}

Inode linked_inode(const Volume& volume, const Link& link) {
  const std::optional<Inode> inode = volume.find_inode(link.inode);
  if (!inode || inode->type() != link.type || inode->links == 0) {
    throw Error(EIO, "{}: its inode is missing; run fsck --repair", link.name);
  }
  return *inode;
}

void stage_link(Transaction& transaction, InodeId directory, const Link& link) {
  transaction.put(entry_key(directory, link.position), encode_entry(link));
  transaction.put(name_key(directory, link.name), encode_name(link));
}

void stage_unlink(Transaction& transaction, InodeId directory, const Link& link) {
  transaction.erase(entry_key(directory, link.position));
  transaction.erase(name_key(directory, link.name));
}

void stage_new_link(Transaction& transaction, Inode& directory, std::string_view name,
                    const Inode& inode, Time now) {
  stage_link(transaction, directory.inode,
             {name, directory.next_position++, inode.inode, inode.type()});
  if (inode.is_directory()) ++directory.links;
  directory.touch(now);
}

bool stage_lost_name(Transaction& transaction, Inode& directory, const Link& link, Time now) {
  const Volume& volume = transaction.volume();
  if (link.type == S_IFDIR) {
    volume.scan(keys_of(link.inode, KeyKind::kEntry),
                [&](index::Key, ByteView) -> bool { throw system_error(ENOTEMPTY, link.name); });
    directory.links = std::max(directory.links, 3U) - 1;
  }
  directory.touch(now);
  const std::optional<Inode> found = volume.find_inode(link.inode);
  // A name that leads nowhere can be removed all the same.
  if (!found || found->type() != link.type || found->links == 0) return false;
  Inode& inode = transaction.add_inode(*found);
  inode.links = inode.is_directory() ? 0 : inode.links - 1;
  inode.changed = now;
  if (inode.links == 0) transaction.put(orphan_key(inode.inode), {});
  return inode.links == 0;
}

Inode empty_directory(InodeId id, InodeId parent, std::uint32_t permissions, Time now) {
  Inode inode;
  inode.inode = id;
  inode.mode = S_IFDIR | permissions;
  inode.links = 2;
  inode.size = inode.allocated = kBlockSize;
  inode.accessed = now;
  inode.touch(now);
  inode.parent = parent;
  return inode;
}

void climb(const Volume& volume, InodeId directory, const std::function<bool(InodeId)>& visit) {
  // Brent's method: a ring leads back to a mark that is moved at each power of two.
  InodeId mark = kNoInode;
  for (std::uint64_t steps = 1; visit(directory) && directory != kRootInode; ++steps) {
    if (directory == mark) throw Error(ELOOP, "directories form a ring; run fsck --repair");
    if (std::has_single_bit(steps)) mark = directory;
    directory = volume.inode(directory).parent;
  }
}

}  // namespace steinerfs::files
