#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "fs/files/files.h"
#include "fs/fuse/request_loop.h"

namespace steinerfs::fuse {

inline constexpr std::string_view kFilesystemType = "fuse.steinerfs";

struct MountOptions {
  std::string mount_point;  // absolute, without symbolic links
  std::string source;       // for the mount table
  // For libfuse and the kernel, such as "allow_other" and "nosuid".
  std::vector<std::string> flags;
  LoopOptions loop;
  // Called from any thread once the mount is gone.
  std::function<void()> on_unmount;
};

// Throws, naming the way out, unless this process may use /dev/fuse.
void check_device();

// A mount of `files`, which must count lookups. It is usable from construction to destruction.
class Session {
 public:
  Session(files::Files& files, const MountOptions& options);
  // Stops serving and detaches the mount, if it is still there.
  ~Session();

  // True from the moment that umount(2) has taken away the last use of the mount.
  bool unmounted() const;
  // The st_dev of the mount.
  std::uint64_t device() const { return device_; }
  // Tells the kernel that a name in the root directory has changed behind its back.
  void invalidate_root_entry(std::string_view name);

 private:
  struct Closer {
    void operator()(fuse_session* session) const;
  };

  std::unique_ptr<fuse_session, Closer> session_;
  std::unique_ptr<RequestLoop> loop_;
  std::uint64_t device_ = 0;
};

}  // namespace steinerfs::fuse
