#pragma once

#include "fs/io/node.h"

namespace steinerfs::io {

// A node that keeps each blob as a file below a directory. It uses direct I/O where the
// filesystem allows it, so that no readahead or page cache stands between a pool and its disks.
std::shared_ptr<Node> make_directory_node(const std::string& path);

}  // namespace steinerfs::io
