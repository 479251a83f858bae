// Requests about the contents of files.

#include <sys/uio.h>
#include <unistd.h>

#include <climits>

#include "fs/fuse/operations.h"
#include "fs/fuse/request.h"

namespace steinerfs::fuse {
namespace {

// The kernel cannot interrupt a copy, and its caller expects short ones.
constexpr std::size_t kMaxCopySize = 256 * kMiB;

// An open file needs no state here: the kernel's reference keeps an unlinked inode alive. After
// one ENOSYS the kernel opens files by itself, and keeps their cached pages.
void on_open(Request request, fuse_ino_t, fuse_file_info*) { request.reply_error(ENOSYS); }

void on_read(Request request, fuse_ino_t inode, std::size_t size, off_t offset, fuse_file_info*) {
  Buffers pieces = request.files().read(inode_of(inode), offset, size);
  if (pieces.size() >= IOV_MAX) pieces = {join(pieces)};
  std::vector<iovec> vectors;
  vectors.reserve(pieces.size());
  for (const Buffer& piece : pieces) vectors.push_back({piece.data(), piece.size()});
  if (vectors.empty()) {
    request.reply_bytes({});
  } else {
    fuse_reply_iov(request.raw(), vectors.data(), static_cast<int>(vectors.size()));
  }
}

void on_write(Request request, fuse_ino_t inode, const char* data, std::size_t size, off_t offset,
              fuse_file_info*) {
  request.files().write(inode_of(inode), offset, bytes_of({data, size}));
  fuse_reply_write(request.raw(), size);
}

void on_fsync(Request request, fuse_ino_t, int, fuse_file_info*) {
  if (!request.files().read_only()) request.files().sync();
  request.reply_done();
}

void on_fallocate(Request request, fuse_ino_t inode, int mode, off_t offset, off_t size,
                  fuse_file_info*) {
  request.files().allocate(inode_of(inode), mode, offset, size);
  request.reply_done();
}

void on_copy_file_range(Request request, fuse_ino_t from, off_t from_offset, fuse_file_info*,
                        fuse_ino_t to, off_t to_offset, fuse_file_info*, std::size_t size, int) {
  fuse_reply_write(request.raw(),
                   request.files().copy_range(inode_of(from), from_offset, inode_of(to), to_offset,
                                              std::min(size, kMaxCopySize)));
}

// The kernel answers the other kinds of seek itself.
void on_lseek(Request request, fuse_ino_t inode, off_t offset, int whence, fuse_file_info*) {
  const auto found = whence == SEEK_DATA ? request.files().seek_data(inode_of(inode), offset)
                                         : request.files().seek_hole(inode_of(inode), offset);
  if (found) {
    fuse_reply_lseek(request.raw(), static_cast<off_t>(*found));
  } else {
    request.reply_error(ENXIO);
  }
}

}  // namespace

// There is no flush, so close(2) costs no round trip.
void add_data_operations(fuse_lowlevel_ops& table) {
  table.open = Handler<on_open>::call;
  table.read = Handler<on_read>::call;
  table.write = Handler<on_write>::call;
  table.fsync = Handler<on_fsync>::call;
  table.fsyncdir = Handler<on_fsync>::call;
  table.fallocate = Handler<on_fallocate>::call;
  table.copy_file_range = Handler<on_copy_file_range>::call;
  table.lseek = Handler<on_lseek>::call;
}

}  // namespace steinerfs::fuse
