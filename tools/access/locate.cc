#include "tools/access/locate.h"

#include <thread>

#include "tools/host/paths.h"

namespace steinerfs::tools {
namespace {

// Covers a daemon that is starting or was just killed, and another short command.
constexpr std::chrono::seconds kLockPatience{3};

// A node is known by the identity of its directory, so a copy of a pool is another pool. Spelling
// counts only for a path that gives no answer, or with `by_name`.
bool serves_path(const DaemonLink& link, const std::string& path, const PathFacts& facts,
                 bool by_name) {
  // Any user can listen on a socket and claim to serve a pool. Root believes only its owner.
  const bool trusted = link.user() == 0 || link.user() == geteuid();
  return std::ranges::any_of(link.hello().nodes, [&](const Hello::Node& node) {
    if (facts.exists() && node.device == facts.device && node.inode == facts.inode) {
      return trusted || link.user() == facts.owner;
    }
    return trusted && (by_name || !facts.answered) && node.path == path;
  });
}

std::optional<DaemonLink> find_daemon_of_nodes(const std::vector<std::string>& paths,
                                               bool by_name) {
  const std::vector<std::string> names = control_socket_names();
  if (names.empty()) return std::nullopt;
  const std::vector<PathFacts> facts = probe_paths(paths);
  return DaemonLink::find(names, [&](const DaemonLink& link) {
    for (std::size_t i = 0; i < paths.size(); ++i) {
      if (serves_path(link, paths[i], facts[i], by_name)) return true;
    }
    return false;
  });
}

}  // namespace

std::optional<DaemonLink> find_daemon(const MountEntry& mount) {
  return DaemonLink::find(control_socket_names(), [&](const DaemonLink& link) {
    // A daemon that is closing may still name a device number that was given out again.
    return link.user() == mount.user && link.hello().mount_device == mount.device &&
           !link.hello().closing;
  });
}

Located locate_pool(const std::vector<std::string>& paths, const pool::OpenOptions& options,
                    Console& console) {
  std::optional<std::chrono::steady_clock::time_point> deadline;
  for (bool by_name = false;;) {
    console.check_cancelled();
    if (auto link = find_daemon_of_nodes(paths, by_name)) {
      if (!link->hello().closing) return std::move(*link);
      link->await_close(console);
    }
    try {
      return std::make_unique<pool::Pool>(paths, options);
    } catch (const Error& error) {
      if (error.code() != ENOENT && error.code() != EBUSY) throw;
      if (!std::exchange(by_name, true)) continue;
      if (error.code() == ENOENT) throw;
    }
    const auto now = std::chrono::steady_clock::now();
    if (!deadline) deadline = now + kLockPatience;
    if (now > *deadline) {
      throw Error(EBUSY,
                  "{}: the pool is in use by another steinerfs command, or by a mount that does "
                  "not answer this user; try again when that has ended",
                  paths.front());
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

}  // namespace steinerfs::tools
