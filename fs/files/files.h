#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fs/base/buffer.h"
#include "fs/files/options.h"
#include "fs/files/types.h"
#include "fs/pool/pool.h"

namespace steinerfs::files {

struct Parts;

// A POSIX filesystem in a pool, usable with no mount. Thread-safe.
//
// Failures are thrown as Error, with the errno that ext4 would give, and EIO for whatever cannot
// be read. Permissions are the caller's business, and reading moves no access time. A crash keeps
// the changes up to some point at or after the last sync(), in order.
class Files {
 public:
  // Replays the journal. Where pool.writing(), it also frees the files that were unlinked while
  // open, and commits; elsewhere it writes nothing, and every change gives EROFS.
  Files(pool::Pool& pool, Options options);
  // Leaves the disks as a crash would, unless close() was called.
  ~Files();

  // Stops the threads, drops all references and commits. Then close the pool.
  void close();
  bool read_only() const;

  // Empty for a name that is not there. "." works on any inode that exists, and is empty for one
  // that does not; ".." works on directories.
  std::optional<Attributes> lookup(InodeId directory, std::string_view name);
  // An inode with references outlives its last name, until they are forgotten.
  void retain(InodeId inode);
  // Never throws.
  void forget(InodeId inode, std::uint64_t references);

  // Here and below, an inode that does not exist gives ENOENT.
  Attributes attributes(InodeId inode);
  Attributes set_attributes(InodeId inode, const Change& change);
  std::string read_link(InodeId inode);

  // mknod, mkdir and symlink.
  Attributes create(InodeId directory, std::string_view name, const NewFile& file);
  Attributes link(InodeId inode, InodeId directory, std::string_view name);
  void unlink(InodeId directory, std::string_view name);
  void remove_directory(InodeId directory, std::string_view name);
  // `flags` are those of renameat2(2).
  void rename(InodeId from_directory, std::string_view from_name, InodeId to_directory,
              std::string_view to_name, unsigned flags = 0);

  // Visits ".", ".." and then the entries in order of creation, from `offset` (0 at first), until
  // `visit` returns false. It runs under the lock and must not call back.
  void list(InodeId directory, std::uint64_t offset,
            const std::function<bool(const DirectoryEntry&)>& visit);
  // The same with attributes, which are null for ".", ".." and an inode that cannot be read. With
  // count_lookups, an entry gains a reference if it has attributes and `visit` returns true. So
  // that none is lost, an error after the first entry ends the call and is thrown by the next.
  void list_with_attributes(
      InodeId directory, std::uint64_t offset,
      const std::function<bool(const DirectoryEntry&, const Attributes*)>& visit);
  // Visits whichever entries can still be read, without "." and "..". False if some may be lost.
  bool salvage_directory(InodeId directory,
                         const std::function<void(const DirectoryEntry&)>& visit);

  // Short only at the end of the file. The pieces must not be altered.
  Buffers read(InodeId inode, std::uint64_t offset, std::size_t size);
  // Made of steps that are all or nothing: 1 MiB, or less where that would replace thousands of
  // earlier writes. Waits for space.
  void write(InodeId inode, std::uint64_t offset, ByteView bytes);
  // `mode` is that of fallocate(2). Preallocating checks that the space is there and sets the
  // size, but reserves nothing.
  void allocate(InodeId inode, int mode, std::uint64_t offset, std::uint64_t size);
  // A real copy that keeps holes. Returns how much was copied, which is short at the end of the
  // source or where an error follows some progress.
  std::uint64_t copy_range(InodeId from, std::uint64_t from_offset, InodeId to,
                           std::uint64_t to_offset, std::uint64_t size);
  // SEEK_DATA and SEEK_HOLE. Empty stands for ENXIO.
  std::optional<std::uint64_t> seek_data(InodeId inode, std::uint64_t offset);
  std::optional<std::uint64_t> seek_hole(InodeId inode, std::uint64_t offset);

  // Empty stands for ENODATA.
  std::optional<Bytes> get_xattr(InodeId inode, std::string_view name);
  std::vector<std::string> list_xattrs(InodeId inode);
  // `flags` are those of setxattr(2). Setting an access ACL also sets the mode, and clears its
  // setgid bit where `clear_setgid`: the caller is neither in the file's group nor privileged.
  void set_xattr(InodeId inode, std::string_view name, ByteView value, int flags = 0,
                 bool clear_setgid = false);
  void remove_xattr(InodeId inode, std::string_view name);

  // Never waits for the lock.
  Usage usage();

  // Makes every change so far durable, through the journal where it fits: fsync of any file.
  void sync();
  // The same through a checkpoint, which also returns dead segments to the disks.
  void commit();
  // Moves live bytes out of the segments where that is worth it, and commits. With `thorough`, out
  // of all that hold 1% of garbage. False if there was nothing to do.
  bool clean(bool thorough = false);

  // For check().
  Parts& parts() { return *parts_; }

 private:
  std::unique_ptr<Parts> parts_;
};

}  // namespace steinerfs::files
