#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "tools/cli/verb.h"

namespace steinerfs::tools {

// The options of `steinerfs mount`. Each that takes a value can also be given in -o as NAME=VALUE.
std::vector<Option> mount_options();

struct MountSettings {
  Arguments arguments;  // with the items of -o as options of their own
  bool read_only = false;
  std::size_t memory = 0;
  std::chrono::seconds wait{};
  std::optional<std::chrono::seconds> heal_after;
  std::string on_change;
  std::vector<std::string> flags;  // for libfuse and the kernel
};

// Throws UsageError.
MountSettings parse_mount_settings(const Arguments& arguments);

}  // namespace steinerfs::tools
