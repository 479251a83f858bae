#include "fs/io/directory_node.h"

#include <fcntl.h>
#include <sys/file.h>

#include <chrono>
#include <map>
#include <mutex>
#include <thread>

#include "fs/base/error.h"
#include "fs/io/directory.h"
#include "fs/io/file_blob.h"

namespace steinerfs::io {
namespace {

std::string folder_of(const std::string& name) {
  const std::size_t slash = name.rfind('/');
  return slash == std::string::npos ? "." : name.substr(0, slash);
}

class DirectoryNode final : public Node {
 public:
  explicit DirectoryNode(std::string path) : path_(std::move(path)) {}

  NodeFacts inspect() override { return inspect_directory(path_); }
  void create(const Owner* owner) override { make_directories(path_, owner); }

  void attach() override {
    root_ = open_directory(AT_FDCWD, path_);
    if (fstat(root_.get(), &identity_) != 0) throw system_error(errno, path_);
    local_ = is_local(root_.get());
  }

  DiskSpace check_attached() override {
    struct stat now{};
    if (stat(path_.c_str(), &now) != 0) throw system_error(errno, path_);
    // A server may number its inodes anew at any time.
    if (now.st_dev != identity_.st_dev || (local_ && now.st_ino != identity_.st_ino)) {
      throw Error(ENOENT, "{} is now another directory", path_);
    }
    return disk_space(root_.get());
  }

  bool try_lock(bool exclusive) override {
    // A filesystem with no locks leaves the guarding to the other nodes.
    return flock(root_.get(), (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0 ||
           errno != EWOULDBLOCK;
  }
  void unlock() override { flock(root_.get(), LOCK_UN); }

  std::shared_ptr<Blob> open(const std::string& name, OpenMode mode) override {
    Descriptor file;
    if (mode == OpenMode::kRead) {
      file = open_file(name, O_RDONLY);
    } else {
      change_folder(folder_of(name), [&] {
        make_folder(folder_of(name));
        file = open_file(name, O_RDWR | O_CREAT | (mode == OpenMode::kCreate ? O_TRUNC : 0));
        give_to_owner(name);
      });
    }
    return std::make_shared<FileBlob>(std::move(file), name, local_);
  }

  void rename(const std::string& from, const std::string& to) override {
    change_folder(folder_of(to), [&] {
      if (renameat(root_.get(), from.c_str(), root_.get(), to.c_str()) != 0) {
        throw system_error(errno, to);
      }
    });
  }

  void sync_name(const std::string& name) override { sync_directory(root_.get(), folder_of(name)); }

  void remove(const std::string& name) override {
    // Holding the file moves the slow part, freeing its blocks, out of the lock.
    const Descriptor held(local_ ? openat(root_.get(), name.c_str(), O_PATH | O_CLOEXEC) : -1);
    const std::string folder = folder_of(name);
    change_folder(folder, [&] {
      if (unlinkat(root_.get(), name.c_str(), 0) != 0 && errno != ENOENT) {
        throw system_error(errno, name);
      }
      if (folder != "." && unlinkat(root_.get(), folder.c_str(), AT_REMOVEDIR) == 0) {
        durable_folders_.erase(folder);
      }
    });
  }

  std::vector<BlobInfo> list(const std::string& folder, bool with_sizes) override {
    try {
      return list_directory(root_.get(), folder, with_sizes);
    } catch (const Error& error) {
      if (error.code() != ENOENT && error.code() != ENOTDIR) throw;
      return {};
    }
  }

 private:
  Descriptor open_file(const std::string& name, int flags) const {
    // O_NONBLOCK keeps a FIFO in a blob's place from blocking the open.
    Descriptor file(
        openat(root_.get(), name.c_str(), flags | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0600));
    if (!file) throw system_error(errno, name);
    // Either flag may be refused, and neither is needed.
    const int direct = local_ && fcntl(file.get(), F_SETFL, O_DIRECT) == 0 ? O_DIRECT : 0;
    if (fcntl(file.get(), F_SETFL, direct | O_NOATIME) != 0) fcntl(file.get(), F_SETFL, direct);
    if (direct == 0) posix_fadvise(file.get(), 0, 0, POSIX_FADV_RANDOM);
    return file;
  }

  // What root repairs in a user's pool must stay that user's.
  void give_to_owner(const std::string& name) const {
    if (geteuid() != 0 || identity_.st_uid == 0) return;
    if (fchownat(root_.get(), name.c_str(), identity_.st_uid, identity_.st_gid,
                 AT_SYMLINK_NOFOLLOW) != 0 &&
        errno != EPERM && errno != EACCES) {
      throw system_error(errno, name);
    }
  }

  // A folder that an earlier process made may never have been synced, so each is synced once.
  void make_folder(const std::string& folder) {
    if (folder == "." || (durable_folders_.contains(folder) && changed_at(folder) != 0)) return;
    make_folder(folder_of(folder));
    if (mkdirat(root_.get(), folder.c_str(), 0700) == 0) {
      give_to_owner(folder);
    } else if (errno != EEXIST) {
      throw system_error(errno, folder);
    }
    sync_name(folder);
    durable_folders_[folder] = changed_at(folder);
  }

  // 0 for an absent folder.
  std::int64_t changed_at(const std::string& folder) const {
    struct stat info{};
    if (fstatat(root_.get(), folder.c_str(), &info, 0) != 0) return 0;
    return info.st_mtim.tv_sec * 1'000'000'000 + info.st_mtim.tv_nsec;
  }

  // Someone who is deleting the node fails with ENOTEMPTY if files keep coming. So where a folder
  // was changed by another hand, the change waits briefly for that hand to finish.
  template <typename Change>
  void change_folder(const std::string& folder, const Change& change) {
    constexpr int kMostPauses = 10;
    constexpr std::chrono::milliseconds kPause{200};
    const std::lock_guard lock(folders_mutex_);
    if (const auto known = durable_folders_.find(folder);
        local_ && known != durable_folders_.end()) {
      for (int pause = 0; pause < kMostPauses; ++pause) {
        const std::int64_t now = changed_at(folder);
        if (std::exchange(known->second, now) == now) break;
        std::this_thread::sleep_for(kPause);
      }
    }
    change();
    if (const auto known = durable_folders_.find(folder);
        local_ && known != durable_folders_.end()) {
      known->second = changed_at(folder);
    }
  }

  const std::string path_;
  // Set by attach().
  Descriptor root_;
  struct stat identity_{};
  bool local_ = false;

  // Held over every change to a folder.
  std::mutex folders_mutex_;
  // With the time of the last change made here.
  std::map<std::string, std::int64_t> durable_folders_;
};

}  // namespace

std::shared_ptr<Node> make_directory_node(const std::string& path) {
  return std::make_shared<DirectoryNode>(path);
}

}  // namespace steinerfs::io
