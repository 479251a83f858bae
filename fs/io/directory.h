#pragma once

// System calls on directories, with failures thrown as Error.

#include <sys/stat.h>

#include "fs/base/descriptor.h"
#include "fs/io/node.h"

namespace steinerfs::io {

Descriptor open_directory(int parent, const std::string& path);
void sync_directory(int parent, const std::string& path);
std::vector<BlobInfo> list_directory(int parent, const std::string& path, bool with_sizes);
DiskSpace disk_space(int directory);
// False for network and FUSE filesystems, where any call may wait for a server.
bool is_local(int directory);

NodeFacts inspect_directory(const std::string& path);
// Makes `path` and its absent parents, durably.
void make_directories(const std::string& path, const Owner* owner);

}  // namespace steinerfs::io
