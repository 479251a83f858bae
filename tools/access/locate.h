#pragma once

#include <memory>
#include <variant>

#include "fs/pool/pool.h"
#include "tools/control/client.h"
#include "tools/host/mount_table.h"

namespace steinerfs::tools {

// The daemon behind a mount, if it answers this user.
std::optional<DaemonLink> find_daemon(const MountEntry& mount);

using Located = std::variant<std::unique_ptr<pool::Pool>, DaemonLink>;

// The pool on these nodes, opened, or else the daemon that has it mounted. Waits for a daemon that
// is making its last commit, and briefly for any other holder of the lock.
Located locate_pool(const std::vector<std::string>& paths, const pool::OpenOptions& options,
                    Console& console);

}  // namespace steinerfs::tools
