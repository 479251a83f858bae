#include <sys/mount.h>

#include <thread>

#include "tools/access/locate.h"
#include "tools/access/run_on_pool.h"
#include "tools/access/target.h"
#include "tools/host/paths.h"
#include "tools/host/process.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

// Another command that merely looks at the mount point makes it busy for a moment.
constexpr int kDetachAttempts = 4;

// Returns why not; empty on success.
std::string try_detach(const std::string& mount_point) {
  if (umount2(mount_point.c_str(), UMOUNT_NOFOLLOW) == 0) return "";
  if (errno != EPERM) return system_error(errno, mount_point).what();
  const ProgramResult result = run_program({.words = {"fusermount3", "-u", "--", mount_point}});
  return result.succeeded ? "" : result.message;
}

void detach(const std::string& mount_point) {
  for (int attempt = 1;; ++attempt) {
    const std::string failure = try_detach(mount_point);
    if (failure.empty()) return;
    if (attempt == kDetachAttempts) {
      throw Error(EBUSY, "{}; end the programs that use it (see 'fuser -m') and try again",
                  failure);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

Exit run_unmount(const Arguments& arguments, Console& console) {
  const std::string path = absolute_path(arguments.operands[0], working_directory());
  const auto mount = find_mount(path);
  if (!mount) throw Error(EINVAL, "{}: no SteinerFS pool is mounted there", path);
  if (geteuid() != 0 && geteuid() != mount->user) {
    throw Error(EACCES, "{}: only root and user {} may unmount it", path, mount->user);
  }
  auto link = find_daemon(*mount);
  detach(mount->mount_point);
  if (!link) {
    console.warn(
        "{} is unmounted, but its daemon did not answer: only what was synced is sure to be kept",
        path);
    return Exit::kDone;
  }
  // A daemon that is closing passes over the job, and answers after its last commit.
  return link->run(make_job(arguments, Access::kGlance), console).exit;
}

// Reached only where a bind mount or another mount namespace keeps the daemon alive.
Exit act_unmount(Target& target, const Arguments&, Console& console) {
  if (!target.files().read_only()) target.files().commit();
  console.warn("everything is committed, but the pool is still mounted somewhere else");
  return Exit::kDone;
}

}  // namespace

Verb unmount_verb() {
  return {.name = "unmount",
          .summary = "Unmount a pool, and return after its last commit",
          .operands = "MOUNTPOINT",
          .min_operands = 1,
          .max_operands = 1,
          .run = run_unmount,
          .act = act_unmount};
}

}  // namespace steinerfs::tools
