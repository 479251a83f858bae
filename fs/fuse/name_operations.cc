// Requests about the names in directories.

#include "fs/fuse/operations.h"
#include "fs/fuse/request.h"

namespace steinerfs::fuse {
namespace {

files::NewFile new_file(Request request, mode_t mode) {
  const fuse_ctx& caller = request.caller();
  return {.mode = mode, .umask = caller.umask, .user = caller.uid, .group = caller.gid};
}

void on_lookup(Request request, fuse_ino_t directory, const char* name) {
  if (const auto found = request.files().lookup(inode_of(directory), name)) {
    request.reply_entry(*found);
  } else {
    request.reply_no_entry();
  }
}

void on_forget(Request request, fuse_ino_t inode, std::uint64_t references) {
  request.files().forget(inode_of(inode), references);
  fuse_reply_none(request.raw());
}

void on_forget_multi(Request request, std::size_t count, fuse_forget_data* items) {
  for (const fuse_forget_data& item : std::span(items, count)) {
    request.files().forget(inode_of(item.ino), item.nlookup);
  }
  fuse_reply_none(request.raw());
}

void on_create(Request request, fuse_ino_t directory, const char* name, mode_t mode,
               fuse_file_info* file) {
  file->keep_cache = 1;
  request.reply_entry(request.files().create(inode_of(directory), name, new_file(request, mode)),
                      file);
}

void on_mknod(Request request, fuse_ino_t directory, const char* name, mode_t mode, dev_t device) {
  files::NewFile file = new_file(request, mode);
  file.device = device;
  request.reply_entry(request.files().create(inode_of(directory), name, file));
}

void on_mkdir(Request request, fuse_ino_t directory, const char* name, mode_t mode) {
  request.reply_entry(
      request.files().create(inode_of(directory), name, new_file(request, S_IFDIR | mode)));
}

void on_symlink(Request request, const char* target, fuse_ino_t directory, const char* name) {
  files::NewFile file = new_file(request, S_IFLNK | 0777);
  file.umask = 0;
  file.target = target;
  request.reply_entry(request.files().create(inode_of(directory), name, file));
}

void on_link(Request request, fuse_ino_t inode, fuse_ino_t directory, const char* name) {
  request.reply_entry(request.files().link(inode_of(inode), inode_of(directory), name));
}

void on_unlink(Request request, fuse_ino_t directory, const char* name) {
  request.files().unlink(inode_of(directory), name);
  request.reply_done();
}

void on_rmdir(Request request, fuse_ino_t directory, const char* name) {
  request.files().remove_directory(inode_of(directory), name);
  request.reply_done();
}

void on_rename(Request request, fuse_ino_t from_directory, const char* from_name,
               fuse_ino_t to_directory, const char* to_name, unsigned flags) {
  request.files().rename(inode_of(from_directory), from_name, inode_of(to_directory), to_name,
                         flags);
  request.reply_done();
}

// The reply to readdir or readdirplus. Adding an entry returns false once it is full.
class Listing {
 public:
  Listing(Request request, std::size_t size) : request_(request), bytes_(size, '\0') {}

  bool add(const files::DirectoryEntry& entry) {
    const struct stat brief = brief_stat(entry);
    return fits(fuse_add_direntry(request_.raw(), &bytes_[used_], bytes_.size() - used_,
                                  std::string(entry.name).c_str(), &brief,
                                  static_cast<off_t>(entry.next_offset)));
  }

  bool add_plus(const files::DirectoryEntry& entry, const files::Attributes* attributes) {
    // With node 0 the kernel takes only the name, and counts no reference.
    const fuse_entry_param full = attributes != nullptr
                                      ? entry_of(*attributes)
                                      : fuse_entry_param{.ino = 0, .attr = brief_stat(entry)};
    return fits(fuse_add_direntry_plus(request_.raw(), &bytes_[used_], bytes_.size() - used_,
                                       std::string(entry.name).c_str(), &full,
                                       static_cast<off_t>(entry.next_offset)));
  }

  void reply() const { request_.reply_bytes(bytes_of(bytes_).first(used_)); }

 private:
  static struct stat brief_stat(const files::DirectoryEntry& entry) {
    struct stat result{};
    result.st_ino = number(entry.inode);
    result.st_mode = entry.type;
    return result;
  }

  bool fits(std::size_t size) {
    if (size > bytes_.size() - used_) return false;
    used_ += size;
    return true;
  }

  Request request_;
  std::string bytes_;
  std::size_t used_ = 0;
};

void on_readdir(Request request, fuse_ino_t directory, std::size_t size, off_t offset,
                fuse_file_info*) {
  Listing listing(request, size);
  request.files().list(inode_of(directory), offset,
                       [&](const files::DirectoryEntry& entry) { return listing.add(entry); });
  listing.reply();
}

void on_readdirplus(Request request, fuse_ino_t directory, std::size_t size, off_t offset,
                    fuse_file_info*) {
  Listing listing(request, size);
  request.files().list_with_attributes(
      inode_of(directory), offset,
      [&](const files::DirectoryEntry& entry, const files::Attributes* attributes) {
        return listing.add_plus(entry, attributes);
      });
  listing.reply();
}

}  // namespace

// opendir is left to libfuse. Refusing it would save a round trip, but would turn on the kernel's
// cache of listings, in which every seekdir scans from the start.
void add_name_operations(fuse_lowlevel_ops& table) {
  table.lookup = Handler<on_lookup>::call;
  table.forget = Handler<on_forget>::call;
  table.forget_multi = Handler<on_forget_multi>::call;
  table.create = Handler<on_create>::call;
  table.mknod = Handler<on_mknod>::call;
  table.mkdir = Handler<on_mkdir>::call;
  table.symlink = Handler<on_symlink>::call;
  table.link = Handler<on_link>::call;
  table.unlink = Handler<on_unlink>::call;
  table.rmdir = Handler<on_rmdir>::call;
  table.rename = Handler<on_rename>::call;
  table.readdir = Handler<on_readdir>::call;
  table.readdirplus = Handler<on_readdirplus>::call;
}

}  // namespace steinerfs::fuse
