#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace steinerfs::tools {

// A SteinerFS mount, as the kernel tells it.
struct MountEntry {
  std::string mount_point;
  std::uint64_t device = 0;
  std::uint32_t user = 0;  // who mounted it
};

// The SteinerFS mount that is on top at `real_path`, in text of the form of /proc/self/mountinfo.
std::optional<MountEntry> find_mount_in(std::string_view table, const std::string& real_path);
// The same in this process's table, for any absolute path. Works on a mount whose daemon is gone.
std::optional<MountEntry> find_mount(const std::string& path);

}  // namespace steinerfs::tools
