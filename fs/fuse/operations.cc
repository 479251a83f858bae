#include "fs/fuse/operations.h"

namespace steinerfs::fuse {
namespace {

// Whatever is not named here stays off. Among that:
// - ATOMIC_O_TRUNC, because open is not implemented: O_TRUNC must arrive as a setattr.
// - HANDLE_KILLPRIV and the locks, so that the kernel clears setuid bits and keeps locks itself.
// - AUTO_INVAL_DATA, because every change passes through the kernel, whose cache is always right.
// - WRITEBACK_CACHE, which would take sizes and times out of our hands and delay ENOSPC.
constexpr unsigned kCapabilities =
    FUSE_CAP_ASYNC_READ | FUSE_CAP_ASYNC_DIO |  // readahead and direct I/O overlap
    FUSE_CAP_POSIX_ACL |                        // the kernel enforces ACLs
    FUSE_CAP_DONT_MASK |                        // a default ACL overrides the umask
    FUSE_CAP_EXPORT_SUPPORT |                   // file handles outlive the cache, for NFS
    FUSE_CAP_READDIRPLUS |                      // a listing saves the lookups that follow it...
    FUSE_CAP_READDIRPLUS_AUTO |                 // ...for as long as they do follow
    FUSE_CAP_PARALLEL_DIROPS |                  // one slow lookup does not hold up its directory
    FUSE_CAP_CACHE_SYMLINKS;                    // a link's target never changes

void on_init(void*, fuse_conn_info* connection) {
  connection->want = connection->capable & kCapabilities;
  connection->time_gran = 1;
  // The default of 12 readahead requests would leave most disks of a pool idle.
  connection->max_background = 64;
  connection->congestion_threshold = 48;
}

}  // namespace

fuse_lowlevel_ops operations() {
  fuse_lowlevel_ops table{};
  table.init = on_init;
  add_name_operations(table);
  add_inode_operations(table);
  add_data_operations(table);
  return table;
}

}  // namespace steinerfs::fuse
