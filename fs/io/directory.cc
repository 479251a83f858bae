#include "fs/io/directory.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>

#include <climits>
#include <cstdlib>

#include "fs/base/error.h"

namespace steinerfs::io {
namespace {

std::string parent_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == 0 || slash == std::string::npos ? "/" : path.substr(0, slash);
}

std::string mount_point_of(std::string path, dev_t device) {
  struct stat parent{};
  while (path != "/" && stat(parent_of(path).c_str(), &parent) == 0 && parent.st_dev == device) {
    path = parent_of(path);
  }
  return path;
}

std::uint32_t filesystem_type(int directory) {
  struct statfs info{};
  if (fstatfs(directory, &info) != 0) throw system_error(errno, "statfs");
  return static_cast<std::uint32_t>(info.f_type);
}

}  // namespace

Descriptor open_directory(int parent, const std::string& path) {
  Descriptor directory(openat(parent, path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!directory) throw system_error(errno, path);
  return directory;
}

void sync_directory(int parent, const std::string& path) {
  const Descriptor directory = open_directory(parent, path);
  // EINVAL comes from filesystems that have nothing to sync in a directory.
  if (fsync(directory.get()) != 0 && errno != EINVAL) throw system_error(errno, path);
}

std::vector<BlobInfo> list_directory(int parent, const std::string& path, bool with_sizes) {
  Descriptor directory = open_directory(parent, path);
  const auto close_stream = [](DIR* open) { closedir(open); };
  const std::unique_ptr<DIR, decltype(close_stream)> stream(fdopendir(directory.get()));
  if (!stream) throw system_error(errno, path);
  const int fd = directory.release();

  std::vector<BlobInfo> entries;
  for (;;) {
    errno = 0;
    const dirent* entry = readdir(stream.get());
    if (entry == nullptr && errno != 0) throw system_error(errno, path);
    if (entry == nullptr) return entries;
    const std::string name = entry->d_name;
    if (name == "." || name == "..") continue;
    struct stat info{};
    if (with_sizes && fstatat(fd, name.c_str(), &info, AT_SYMLINK_NOFOLLOW) != 0) continue;
    entries.push_back({name, static_cast<std::uint64_t>(info.st_size)});
  }
}

DiskSpace disk_space(int directory) {
  struct statvfs info{};
  if (fstatvfs(directory, &info) != 0) throw system_error(errno, "statvfs");
  // ramfs and some servers state no size. Only a failed write shows that they are full.
  if (info.f_blocks == 0 && (!is_local(directory) || filesystem_type(directory) == RAMFS_MAGIC)) {
    constexpr std::uint64_t kAssumedSize = std::uint64_t{1} << 40;
    return {kAssumedSize, kAssumedSize};
  }
  return {info.f_blocks * info.f_frsize, info.f_bavail * info.f_frsize};
}

bool is_local(int directory) {
  constexpr std::array<std::uint32_t, 6> kServed = {FUSE_SUPER_MAGIC, NFS_SUPER_MAGIC,
                                                    CIFS_SUPER_MAGIC, SMB2_SUPER_MAGIC,
                                                    CEPH_SUPER_MAGIC, V9FS_MAGIC};
  return std::ranges::find(kServed, filesystem_type(directory)) == kServed.end();
}

NodeFacts inspect_directory(const std::string& path) {
  struct stat info{};
  std::string nearest = path;
  while (stat(nearest.c_str(), &info) != 0) {
    if (errno != ENOENT || nearest == "/") throw system_error(errno, path);
    nearest = parent_of(nearest);
  }
  if (S_ISBLK(info.st_mode) || S_ISCHR(info.st_mode)) {
    throw Error(ENOTDIR,
                "{} is a device, not a directory: make a filesystem on it, mount that, and give "
                "a directory in it",
                path);
  }
  if (!S_ISDIR(info.st_mode)) throw Error(ENOTDIR, "{} is not a directory", path);

  std::array<char, PATH_MAX> resolved{};
  if (realpath(nearest.c_str(), resolved.data()) == nullptr) throw system_error(errno, path);
  const std::string real = resolved.data();

  NodeFacts facts;
  facts.exists = nearest == path;
  facts.writable = faccessat(AT_FDCWD, nearest.c_str(), W_OK | X_OK, AT_EACCESS) == 0;
  facts.real_path = nearest == "/" ? path : real + path.substr(nearest.size());
  facts.device = info.st_dev;
  facts.inode = facts.exists ? info.st_ino : 0;
  facts.mount_point = mount_point_of(real, info.st_dev);
  facts.owner = {info.st_uid, info.st_gid};
  facts.space = disk_space(Descriptor(open(real.c_str(), O_PATH | O_CLOEXEC)).get());
  if (facts.exists) {
    facts.empty =
        std::ranges::all_of(list_directory(AT_FDCWD, path, false),
                            [](const BlobInfo& blob) { return blob.name == "lost+found"; });
  }
  return facts;
}

void make_directories(const std::string& path, const Owner* owner) {
  if (access(path.c_str(), F_OK) == 0) return;
  make_directories(parent_of(path), owner);
  if (mkdir(path.c_str(), 0755) != 0) throw system_error(errno, path);
  if (owner != nullptr && geteuid() == 0 && chown(path.c_str(), owner->user, owner->group) != 0 &&
      errno != EPERM) {
    throw system_error(errno, path);
  }
  sync_directory(AT_FDCWD, parent_of(path));
}

}  // namespace steinerfs::io
