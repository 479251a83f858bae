#include "tools/daemon/detach.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/wait.h>

#include <csignal>
#include <cstdlib>
#include <memory>

#include "fs/base/event.h"
#include "tools/cli/command_line.h"

namespace steinerfs::tools {
namespace {

// Those above standard error that the caller passed in. It may wait for them to be closed.
std::vector<Descriptor> inherited_descriptors() {
  std::vector<Descriptor> result;
  const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir("/proc/self/fd"), closedir);
  while (const dirent* entry = listing ? readdir(listing.get()) : nullptr) {
    const auto fd = static_cast<int>(std::strtol(entry->d_name, nullptr, 10));
    if (fd > STDERR_FILENO && fcntl(fd, F_GETFD) == 0) result.emplace_back(fd);
  }
  return result;
}

void leave_terminal() {
  setsid();
  const Descriptor null(open("/dev/null", O_RDWR | O_CLOEXEC));
  for (const int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(null.get(), fd);
}

Exit await_child(pid_t child, const Event& ready, Console& console) {
  for (bool told = false;;) {
    int status = 0;
    const bool ended = waitpid(child, &status, WNOHANG) != 0;
    if (pollfd entry = ready.readable(); poll(&entry, 1, ended ? 0 : 10) > 0) return Exit::kDone;
    if (ended && WIFEXITED(status)) return static_cast<Exit>(WEXITSTATUS(status));
    if (ended) {
      console.check_cancelled();
      throw Error(EIO, "the daemon was killed by signal {} before it mounted", WTERMSIG(status));
    }
    if (console.cancelled() && !std::exchange(told, true)) kill(child, SIGTERM);
  }
}

}  // namespace

Exit run_detached(Console& console,
                  const std::function<Exit(const std::function<void()>& ready)>& daemon) {
  const Event ready;
  const pid_t child = fork();
  if (child < 0) throw system_error(errno, "fork");
  if (child > 0) return await_child(child, ready, console);

  std::vector<Descriptor> inherited = inherited_descriptors();
  const Exit exit = report_failure(console, false, [&] {
    return daemon([&] {
      inherited.clear();
      leave_terminal();
      ready.set();
    });
  });
  std::quick_exit(static_cast<int>(exit));
}

}  // namespace steinerfs::tools
