#include "fs/fuse/request.h"

#include <atomic>
#include <ctime>
#include <new>

#include "fs/base/error.h"
#include "fs/base/log.h"

namespace steinerfs::fuse {
namespace {

// Nothing changes behind the kernel's back, so what it has cached stays true.
constexpr double kCacheSeconds = 24 * 3600;

timespec to_timespec(files::Time time) {
  return {.tv_sec = time.seconds, .tv_nsec = time.nanoseconds};
}

struct stat stat_of(const files::Attributes& attributes) {
  struct stat result{};
  result.st_ino = number(attributes.inode);
  result.st_mode = attributes.mode;
  result.st_nlink = attributes.links;
  result.st_uid = attributes.user;
  result.st_gid = attributes.group;
  result.st_rdev = attributes.device;
  result.st_size = static_cast<off_t>(attributes.size);
  // Programs size their buffers by it, and each write(2) is a round trip.
  result.st_blksize = S_ISREG(attributes.mode) ? 128 * kKiB : files::kBlockSize;
  result.st_blocks = static_cast<blkcnt_t>(divide_up(attributes.allocated, 512));
  result.st_atim = to_timespec(attributes.accessed);
  result.st_mtim = to_timespec(attributes.modified);
  result.st_ctim = to_timespec(attributes.changed);
  return result;
}

int errno_for(const std::exception& failure) {
  if (dynamic_cast<const std::bad_alloc*>(&failure) != nullptr) return ENOMEM;
  const auto* error = dynamic_cast<const Error*>(&failure);
  if (error == nullptr) return EIO;
  // ENOSYS would switch the operation off for good, and ESTALE would be retried.
  const int code = error->code();
  return code <= 0 || code == EBADMSG || code == ESTALE || code == ENOSYS ? EIO : code;
}

}  // namespace

fuse_entry_param entry_of(const files::Attributes& attributes) {
  return {.ino = number(attributes.inode),
          .generation = 1,
          .attr = stat_of(attributes),
          .attr_timeout = kCacheSeconds,
          .entry_timeout = kCacheSeconds};
}

bool Request::caller_in_group(gid_t group) const {
  if (caller().gid == group) return true;
  std::vector<gid_t> groups(std::max(fuse_req_getgroups(raw_, 0, nullptr), 0));
  const int count = fuse_req_getgroups(raw_, static_cast<int>(groups.size()), groups.data());
  groups.resize(std::min<std::size_t>(groups.size(), std::max(count, 0)));
  return std::ranges::find(groups, group) != groups.end();
}

void Request::reply_failure(const std::exception& failure) const {
  const int code = errno_for(failure);
  if (code == EIO) {
    // A line a second is enough: one damaged file fails thousands of reads.
    static std::atomic<std::time_t> last_logged = 0;
    const std::time_t now = std::time(nullptr);
    if (last_logged.exchange(now) != now) log(Severity::kError, "I/O error: {}", failure.what());
  }
  reply_error(code);
}

void Request::reply_attributes(const files::Attributes& attributes) const {
  const struct stat result = stat_of(attributes);
  fuse_reply_attr(raw_, &result, kCacheSeconds);
}

void Request::reply_entry(const files::Attributes& attributes, const fuse_file_info* file) const {
  files::Files& owner = files();  // replying frees the request
  const fuse_entry_param entry = entry_of(attributes);
  const int status =
      file != nullptr ? fuse_reply_create(raw_, &entry, file) : fuse_reply_entry(raw_, &entry);
  if (status != 0) owner.forget(attributes.inode, 1);
}

void Request::reply_no_entry() const {
  const fuse_entry_param entry{.ino = 0, .entry_timeout = kCacheSeconds};
  fuse_reply_entry(raw_, &entry);
}

void Request::reply_bytes(ByteView bytes) const {
  fuse_reply_buf(raw_, reinterpret_cast<const char*>(bytes.data()), bytes.size());
}

}  // namespace steinerfs::fuse
