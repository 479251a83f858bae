#include "tools/access/run_on_pool.h"

#include "tools/access/locate.h"
#include "tools/access/target.h"
#include "tools/cli/text.h"
#include "tools/host/passphrase.h"
#include "tools/host/paths.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

pool::Lock lock_for(Access access) {
  if (access == Access::kGlance) return pool::Lock::kNone;
  return access == Access::kRead ? pool::Lock::kShared : pool::Lock::kExclusive;
}

Exit run_at_mount_point(const MountEntry& mount, const Job& job, Console& console) {
  if (geteuid() != 0 && geteuid() != mount.user) {
    throw Error(EACCES, "{}: permission denied; the daemon serves only root and user {}",
                mount.mount_point, mount.user);
  }
  auto link = find_daemon(mount);
  if (!link) {
    throw Error(ENOTCONN, "{}: the daemon does not answer; if it died, run: steinerfs unmount {}",
                mount.mount_point, shell_word(mount.mount_point));
  }
  const DaemonLink::Ending ending = link->run(job, console);
  if (!ending.closed) return ending.exit;
  throw Error(ENOENT, "{}: it was just unmounted; name the pool's nodes instead",
              mount.mount_point);
}

Exit run_here(pool::Pool& pool, const Job& job, Console& console) {
  const Arguments& arguments = job.request.arguments;
  Target target(pool, job, console);
  const Exit exit = find_verb(arguments.verb).act(target, arguments, console);
  target.warn_of_strangers();
  target.close_files();
  if (pool.writing()) pool.close();
  return exit;
}

}  // namespace

Job make_job(const Arguments& arguments, Access access) {
  return {.request = {.arguments = arguments, .access = access, .directory = working_directory()},
          .passphrase = read_passphrase_file(arguments, kPassphraseOption)};
}

Exit run_on_pool(Job job, Console& console) {
  Request& request = job.request;
  const pool::OpenOptions options{.lock = lock_for(request.access),
                                  .memory = memory_budget(request.arguments)};
  const std::vector<std::string> paths =
      expand_globs(request.arguments.operands, request.directory);
  if (paths.size() == 1) {
    if (const auto mount = find_mount(paths[0])) return run_at_mount_point(*mount, job, console);
  }

  request.paths = paths;
  for (;;) {
    Located located = locate_pool(paths, options, console);
    auto* link = std::get_if<DaemonLink>(&located);
    if (link == nullptr) return run_here(*std::get<0>(located), job, console);
    if (const auto ending = link->run(job, console); !ending.closed) return ending.exit;
  }
}

}  // namespace steinerfs::tools
