#include "fs/io/file_blob.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "fs/base/error.h"

namespace steinerfs::io {

void FileBlob::read(std::uint64_t offset, ByteSpan into) {
  while (!into.empty()) {
    const ssize_t got = pread(file_.get(), into.data(), into.size(), static_cast<off_t>(offset));
    if (got < 0 && errno == EINTR) continue;
    // Direct I/O gives EINVAL for the unaligned rest of a file that was cut.
    if (got == 0 || (got < 0 && errno == EINVAL)) throw Error(ENODATA, "{} is cut short", name_);
    if (got < 0) throw system_error(errno, name_);
    offset += got;
    into = into.subspan(got);
  }
}

void FileBlob::write(std::uint64_t offset, const Buffers& pieces) {
  for (const Buffer& piece : pieces) {
    for (ByteView rest = piece.span(); !rest.empty();) {
      const ssize_t put = pwrite(file_.get(), rest.data(), rest.size(), static_cast<off_t>(offset));
      if (put < 0 && errno == EINTR) continue;
      if (put <= 0) throw system_error(put < 0 ? errno : EIO, name_);
      offset += put;
      rest = rest.subspan(put);
    }
  }
}

void FileBlob::sync() {
  if (fdatasync(file_.get()) != 0) throw system_error(errno, name_);
}

void FileBlob::check_exists() {
  // Asking for no times keeps the kernel from journalling a finer one at the next write.
  struct statx info{};
  if (statx(file_.get(), "", AT_EMPTY_PATH, STATX_NLINK, &info) != 0) {
    throw system_error(errno, name_);
  }
  if (info.stx_nlink == 0) throw Error(ENOENT, "{} was deleted", name_);
}

std::uint64_t FileBlob::size() {
  struct stat info{};
  if (fstat(file_.get(), &info) != 0) throw system_error(errno, name_);
  return info.st_size;
}

}  // namespace steinerfs::io
