// The attributes of an inode, plain and extended.

#include <sys/xattr.h>

#include "fs/files/acl.h"
#include "fs/files/extent_map.h"
#include "fs/files/files.h"
#include "fs/files/parts.h"
#include "fs/files/regular_file.h"
#include "fs/files/xattr_store.h"

namespace steinerfs::files {
namespace {

bool is_acl(std::string_view name) { return name == kAccessAcl || name == kDefaultAcl; }

void require_xattr_name(std::string_view name) {
  if (name.empty() || name.size() > kMaxNameSize) {
    throw Error(ERANGE, "the name of an attribute has 1 to {} bytes", kMaxNameSize);
  }
  if (is_acl(name)) return;
  for (const std::string_view prefix : {"user.", "trusted.", "security."}) {
    if (!name.starts_with(prefix)) continue;
    if (name == prefix || name.find('\0') != std::string_view::npos)
      throw system_error(EINVAL, name);
    return;
  }
  throw system_error(EOPNOTSUPP, name);
}

Time resolve_time(Time time, Time now) {
  if (time == kNow) return now;
  if (time.nanoseconds >= 1'000'000'000) throw Error(EINVAL, "a time has too many nanoseconds");
  return time;
}

void stage_mode(Transaction& transaction, Inode& inode, std::uint32_t mode) {
  inode.mode = inode.type() | (mode & ALLPERMS);
  if (const std::optional<Bytes> stored = find_xattr(transaction.volume(), inode, kAccessAcl)) {
    Acl acl(*stored);
    acl.set_permissions(mode);
    stage_xattr(transaction, inode, kAccessAcl, acl.encode());
  }
}

void stage_acl(Transaction& transaction, Inode& inode, std::string_view name, const Acl& acl,
               bool clear_setgid) {
  if (S_ISLNK(inode.mode)) throw system_error(EOPNOTSUPP, name);
  if (name == kDefaultAcl && !inode.is_directory() && !acl.empty())
    throw system_error(EACCES, name);
  if (name == kAccessAcl && !acl.empty()) {
    const std::uint32_t replaced = ACCESSPERMS | (clear_setgid ? S_ISGID : 0);
    inode.mode = (inode.mode & ~replaced) | acl.permissions();
  }
  if (name == kAccessAcl ? acl.is_minimal() : acl.empty()) {
    stage_xattr_removal(transaction, inode, name);
  } else {
    stage_xattr(transaction, inode, name, acl.encode());
  }
}

}  // namespace

Attributes Files::attributes(InodeId inode) {
  const ReadLock lock(parts_->volume.lock);
  return parts_->volume.inode(inode);
}

Attributes Files::set_attributes(InodeId inode, const Change& change) {
  WriteLock lock = parts_->gate.enter();
  Transaction transaction(parts_->volume);
  Inode& file = change.size ? file_to_change(transaction, inode) : transaction.inode(inode);
  const Time now = parts_->volume.now();
  file.changed = now;
  if (change.size) {
    require_within_limit(0, *change.size);
    file.modified = now;
    if (std::exchange(file.size, *change.size) > file.size) stage_trim(transaction, file);
  }
  if (change.mode) stage_mode(transaction, file, *change.mode);
  if (change.user) file.user = *change.user;
  if (change.group) file.group = *change.group;
  if (change.accessed) file.accessed = resolve_time(*change.accessed, now);
  if (change.modified) file.modified = resolve_time(*change.modified, now);
  transaction.apply();
  lock.unlock();
  if (!file.trimming) return file;
  parts_->reaper.finish(inode);
  return attributes(inode);
}

std::string Files::read_link(InodeId inode) {
  const Volume& volume = parts_->volume;
  const ReadLock lock(volume.lock);
  const Inode link = volume.inode(inode);
  if (!S_ISLNK(link.mode)) throw Error(EINVAL, "inode {} is not a symbolic link", number(inode));
  const std::optional<index::Value> target = volume.tree.find(first_key(inode, KeyKind::kTarget));
  if (!target || target->bytes.size() != link.size) {
    throw Error(EIO, "the target of link {} is lost", number(inode));
  }
  return std::string(text_of(target->bytes));
}

std::optional<Bytes> Files::get_xattr(InodeId inode, std::string_view name) {
  require_xattr_name(name);
  const ReadLock lock(parts_->volume.lock);
  return find_xattr(parts_->volume, parts_->volume.inode(inode), name);
}

std::vector<std::string> Files::list_xattrs(InodeId inode) {
  const Volume& volume = parts_->volume;
  const ReadLock lock(volume.lock);
  std::vector<std::string> names;
  if (volume.inode(inode).xattr_names_size == 0) return names;
  volume.scan(keys_of(inode, KeyKind::kXattr), [&](index::Key key, ByteView) {
    const std::string_view name = parse_key(key).name;
    if (names.empty() || names.back() != name) names.emplace_back(name);
    return true;
  });
  return names;
}

void Files::set_xattr(InodeId inode, std::string_view name, ByteView value, int flags,
                      bool clear_setgid) {
  require_xattr_name(name);
  if ((flags & ~(XATTR_CREATE | XATTR_REPLACE)) != 0) throw system_error(EINVAL, name);
  if (value.size() > kMaxXattrSize) throw system_error(E2BIG, name);
  const WriteLock lock = parts_->gate.enter_to_grow();
  Transaction transaction(parts_->volume);
  Inode& file = transaction.inode(inode);
  if (is_acl(name)) {
    stage_acl(transaction, file, name, Acl(value), clear_setgid);
  } else {
    const bool exists = flags != 0 && find_xattr(parts_->volume, file, name);
    if (exists && (flags & XATTR_CREATE) != 0) throw system_error(EEXIST, name);
    if (!exists && (flags & XATTR_REPLACE) != 0) throw system_error(ENODATA, name);
    stage_xattr(transaction, file, name, value);
  }
  file.changed = parts_->volume.now();
  transaction.apply();
}

void Files::remove_xattr(InodeId inode, std::string_view name) {
  require_xattr_name(name);
  const WriteLock lock = parts_->gate.enter();
  Transaction transaction(parts_->volume);
  Inode& file = transaction.inode(inode);
  if (!stage_xattr_removal(transaction, file, name) && !is_acl(name)) {
    throw system_error(ENODATA, name);
  }
  file.changed = parts_->volume.now();
  transaction.apply();
}

}  // namespace steinerfs::files
