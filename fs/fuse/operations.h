#pragma once

#include <fuse_lowlevel.h>

namespace steinerfs::fuse {

// The handlers of a session whose user data is a files::Files with count_lookups.
fuse_lowlevel_ops operations();

// The parts of operations(), each in the file of its name.
void add_name_operations(fuse_lowlevel_ops& table);
void add_inode_operations(fuse_lowlevel_ops& table);
void add_data_operations(fuse_lowlevel_ops& table);

}  // namespace steinerfs::fuse
