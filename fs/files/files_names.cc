// Looking up, making and removing names.

#include "fs/files/acl.h"
#include "fs/files/directory.h"
#include "fs/files/files.h"
#include "fs/files/parts.h"
#include "fs/files/xattr_store.h"

namespace steinerfs::files {
namespace {

std::optional<Inode> resolve(const Volume& volume, InodeId directory, std::string_view name) {
  if (name == ".") return volume.find_inode(directory);
  const Inode parent = volume.inode(directory);
  if (!parent.is_directory()) throw system_error(ENOTDIR, name);
  if (name == "..") return volume.find_inode(parent.parent);
  require_valid_name(name);
  const std::optional<Link> link = find_link(volume, directory, name);
  if (!link) return std::nullopt;
  return linked_inode(volume, *link);
}

Inode& directory_for_new_name(Transaction& transaction, InodeId id, std::string_view name) {
  Inode& directory = transaction.inode(id);
  require_live_directory(directory);
  if (name == "." || name == "..") throw system_error(EEXIST, name);
  require_valid_name(name);
  if (find_link(transaction.volume(), id, name)) throw system_error(EEXIST, name);
  return directory;
}

void require_valid_file(const NewFile& file) {
  if (!is_valid_type(file.mode & S_IFMT)) throw Error(EINVAL, "there is no such type of file");
  if (!S_ISLNK(file.mode)) return;
  if (file.target.empty()) throw Error(ENOENT, "a symbolic link needs a target");
  if (file.target.size() > kMaxTargetSize) {
    throw Error(ENAMETOOLONG, "a link's target may have at most {} bytes", kMaxTargetSize);
  }
}

Inode new_inode(InodeId id, const Inode& directory, const NewFile& file, Time now) {
  Inode inode;
  if (S_ISDIR(file.mode)) {
    inode = empty_directory(id, directory.inode, directory.mode & S_ISGID, now);
  } else {
    inode.inode = id;
    inode.links = 1;
    inode.accessed = now;
    inode.touch(now);
  }
  inode.mode |= file.mode & (S_IFMT | ALLPERMS);
  inode.user = file.user;
  inode.group = (directory.mode & S_ISGID) != 0 ? directory.group : file.group;
  if (S_ISCHR(file.mode) || S_ISBLK(file.mode)) inode.device = file.device;
  return inode;
}

// A default ACL takes the place of the umask.
void stage_permissions(Transaction& transaction, const Inode& directory, Inode& inode,
                       std::uint32_t umask) {
  const std::optional<Bytes> inherited = find_xattr(transaction.volume(), directory, kDefaultAcl);
  if (!inherited) {
    inode.mode &= ~(umask & ACCESSPERMS);
    return;
  }
  Acl acl(*inherited);
  inode.mode &= acl.permissions() | ~std::uint32_t{ACCESSPERMS};
  acl.set_permissions(inode.mode);
  if (!acl.is_minimal()) stage_xattr(transaction, inode, kAccessAcl, acl.encode());
  if (inode.is_directory()) stage_xattr(transaction, inode, kDefaultAcl, *inherited);
}

void remove_name(Parts& parts, InodeId id, std::string_view name, bool is_directory) {
  WriteLock lock = parts.gate.enter();
  Transaction transaction(parts.volume);
  Inode& directory = transaction.inode(id);
  require_live_directory(directory);
  require_valid_name(name);
  const Link link = existing_link(parts.volume, id, name);
  if ((link.type == S_IFDIR) != is_directory) {
    throw system_error(is_directory ? ENOTDIR : EISDIR, name);
  }
  stage_unlink(transaction, id, link);
  const bool orphaned = stage_lost_name(transaction, directory, link, parts.volume.now());
  transaction.apply();
  lock.unlock();
  if (orphaned) parts.reaper.release(link.inode);
}

}  // namespace

std::optional<Attributes> Files::lookup(InodeId directory, std::string_view name) {
  const ReadLock lock(parts_->volume.lock);
  const std::optional<Inode> inode = resolve(parts_->volume, directory, name);
  if (!inode || !parts_->count_lookup(*inode)) return std::nullopt;
  return Attributes(*inode);
}

Attributes Files::create(InodeId directory, std::string_view name, const NewFile& file) {
  Volume& volume = parts_->volume;
  volume.require_writable();
  require_valid_file(file);
  parts_->committer.lease_inodes();
  const WriteLock lock = parts_->gate.enter_to_grow();
  Transaction transaction(volume);
  Inode& parent = directory_for_new_name(transaction, directory, name);
  const Time now = volume.now();
  Inode& inode = transaction.add_inode(new_inode(InodeId{volume.next_inode++}, parent, file, now));
  if (S_ISLNK(file.mode)) {
    inode.mode = S_IFLNK | ACCESSPERMS;
    inode.size = file.target.size();
    transaction.put(first_key(inode.inode, KeyKind::kTarget),
                    {file.target.begin(), file.target.end()});
  } else {
    stage_permissions(transaction, parent, inode, file.umask);
  }
  stage_new_link(transaction, parent, name, inode, now);
  transaction.apply();
  parts_->count_lookup(inode);
  return inode;
}

Attributes Files::link(InodeId inode, InodeId directory, std::string_view name) {
  const WriteLock lock = parts_->gate.enter_to_grow();
  Transaction transaction(parts_->volume);
  Inode& parent = directory_for_new_name(transaction, directory, name);
  Inode& file = transaction.inode(inode);
  if (file.is_directory()) throw system_error(EPERM, name);
  if (file.links == 0) throw system_error(ENOENT, name);
  if (file.links >= kMaxLinks) throw system_error(EMLINK, name);
  ++file.links;
  file.changed = parts_->volume.now();
  stage_new_link(transaction, parent, name, file, file.changed);
  transaction.apply();
  parts_->count_lookup(file);
  return file;
}

void Files::unlink(InodeId directory, std::string_view name) {
  remove_name(*parts_, directory, name, false);
}

void Files::remove_directory(InodeId directory, std::string_view name) {
  remove_name(*parts_, directory, name, true);
}

}  // namespace steinerfs::files
