// Requests about attributes, extended attributes and the filesystem as a whole.

#include "fs/fuse/operations.h"
#include "fs/fuse/request.h"

namespace steinerfs::fuse {
namespace {

files::Time from_timespec(const timespec& time) {
  return {.seconds = time.tv_sec, .nanoseconds = static_cast<std::uint32_t>(time.tv_nsec)};
}

void on_getattr(Request request, fuse_ino_t inode, fuse_file_info*) {
  request.reply_attributes(request.files().attributes(inode_of(inode)));
}

void on_setattr(Request request, fuse_ino_t inode, struct stat* wanted, int fields,
                fuse_file_info*) {
  files::Change change;
  if (fields & FUSE_SET_ATTR_MODE) change.mode = wanted->st_mode;
  if (fields & FUSE_SET_ATTR_UID) change.user = wanted->st_uid;
  if (fields & FUSE_SET_ATTR_GID) change.group = wanted->st_gid;
  if (fields & FUSE_SET_ATTR_SIZE) change.size = wanted->st_size;
  if (fields & FUSE_SET_ATTR_ATIME) change.accessed = from_timespec(wanted->st_atim);
  if (fields & FUSE_SET_ATTR_MTIME) change.modified = from_timespec(wanted->st_mtim);
  if (fields & FUSE_SET_ATTR_ATIME_NOW) change.accessed = files::kNow;
  if (fields & FUSE_SET_ATTR_MTIME_NOW) change.modified = files::kNow;
  request.reply_attributes(request.files().set_attributes(inode_of(inode), change));
}

void on_readlink(Request request, fuse_ino_t inode) {
  fuse_reply_readlink(request.raw(), request.files().read_link(inode_of(inode)).c_str());
}

// A caller with no room asks how much it needs.
void reply_xattr(Request request, ByteView bytes, std::size_t room) {
  if (room == 0) {
    fuse_reply_xattr(request.raw(), bytes.size());
  } else if (bytes.size() > room) {
    request.reply_error(ERANGE);
  } else {
    request.reply_bytes(bytes);
  }
}

void on_getxattr(Request request, fuse_ino_t inode, const char* name, std::size_t room) {
  if (const auto value = request.files().get_xattr(inode_of(inode), name)) {
    reply_xattr(request, *value, room);
  } else {
    request.reply_error(ENODATA);
  }
}

void on_listxattr(Request request, fuse_ino_t inode, std::size_t room) {
  std::string names;
  for (const std::string& name : request.files().list_xattrs(inode_of(inode))) {
    // The kernel guards the values of these, and leaves their names to the filesystem.
    if (name.starts_with("trusted.") && request.caller().uid != 0) continue;
    names += name;
    names += '\0';
  }
  reply_xattr(request, bytes_of(names), room);
}

void on_setxattr(Request request, fuse_ino_t inode, const char* name, const char* value,
                 std::size_t size, int flags) {
  const bool clear_setgid =
      std::string_view(name) == "system.posix_acl_access" && request.caller().uid != 0 &&
      !request.caller_in_group(request.files().attributes(inode_of(inode)).group);
  request.files().set_xattr(inode_of(inode), name, bytes_of({value, size}), flags, clear_setgid);
  request.reply_done();
}

void on_removexattr(Request request, fuse_ino_t inode, const char* name) {
  request.files().remove_xattr(inode_of(inode), name);
  request.reply_done();
}

void on_statfs(Request request, fuse_ino_t) {
  const files::Usage usage = request.files().usage();
  struct statvfs result{};
  result.f_bsize = result.f_frsize = files::kBlockSize;
  result.f_blocks = usage.total / files::kBlockSize;
  result.f_bfree = result.f_bavail = usage.free / files::kBlockSize;
  result.f_files = usage.inodes;
  result.f_ffree = result.f_favail = usage.free_inodes;
  result.f_namemax = files::kMaxNameSize;
  fuse_reply_statfs(request.raw(), &result);
}

}  // namespace

void add_inode_operations(fuse_lowlevel_ops& table) {
  table.getattr = Handler<on_getattr>::call;
  table.setattr = Handler<on_setattr>::call;
  table.readlink = Handler<on_readlink>::call;
  table.getxattr = Handler<on_getxattr>::call;
  table.listxattr = Handler<on_listxattr>::call;
  table.setxattr = Handler<on_setxattr>::call;
  table.removexattr = Handler<on_removexattr>::call;
  table.statfs = Handler<on_statfs>::call;
}

}  // namespace steinerfs::fuse
