
#include <atomic>
#include <csignal>

#include "tools/access/locate.h"
#include "tools/access/target.h"
#include "tools/cli/text.h"
#include "tools/daemon/daemon.h"
#include "tools/daemon/detach.h"
#include "tools/daemon/system_log.h"
#include "tools/host/passphrase.h"
#include "tools/host/paths.h"
#include "tools/report/health.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

// Stops a daemon at SIGINT, SIGTERM and SIGHUP. A second signal does not cut its last commit short.
class StopOnSignals {
 public:
  explicit StopOnSignals(const Daemon& daemon) {
    current = &daemon;
    std::signal(SIGPIPE, SIG_IGN);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
      if (std::signal(signal, on_signal) == SIG_IGN) std::signal(signal, SIG_IGN);
    }
  }
  StopOnSignals(const StopOnSignals&) = delete;
  StopOnSignals& operator=(const StopOnSignals&) = delete;
  ~StopOnSignals() { current = nullptr; }

 private:
  static void on_signal(int) {
    if (const Daemon* daemon = current) daemon->stop();
  }

  static inline std::atomic<const Daemon*> current = nullptr;
};

std::string usable_mount_point(const std::string& path) {
  if (const auto mount = find_mount(path)) {
    throw Error(EBUSY, "{}: a pool is already mounted there; first run: steinerfs unmount {}", path,
                shell_word(mount->mount_point));
  }
  const PathFacts facts = probe_path(path);
  if (!facts.answered) throw Error(ETIMEDOUT, "{}: the mount point does not answer", path);
  // With a final slash, anything but a directory fails.
  const int needs = geteuid() == 0 ? F_OK : W_OK;
  if (access((path + "/").c_str(), needs) != 0) {
    throw Error(ENOTDIR, "{}; the mount point must be a directory that you may write to",
                system_error(errno, path).what());
  }
  return facts.real_path;
}

// The daemon would wait for itself at every use of a node below its mount point.
void refuse_overlap(const std::string& mount_point, const pool::PoolStatus& status) {
  std::vector<std::string> paths;
  paths.reserve(status.nodes.size());
  for (const pool::NodeStatus& node : status.nodes) paths.push_back(node.path);
  const std::vector<PathFacts> facts = probe_paths(paths);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    for (const std::string& path : {paths[i], facts[i].real_path}) {
      if (!path.empty() && (is_within(path, mount_point) || is_within(mount_point, path))) {
        throw Error(EINVAL, "{}: the mount point overlaps the node {}; mount it elsewhere",
                    mount_point, paths[i]);
      }
    }
  }
}

// Opens the pool again and again while nodes are late, for as long as --wait allows.
std::unique_ptr<pool::Pool> open_for_mount(const std::vector<std::string>& words,
                                           const MountSettings& settings,
                                           const std::shared_ptr<ChangeSignal>& changes,
                                           Console& console) {
  const auto expand = [words, directory = working_directory()] {
    return expand_globs(words, directory);
  };
  pool::OpenOptions options{.lock = pool::Lock::kExclusive,
                            .memory = settings.memory,
                            .on_change = [changes] { changes->raise(); }};
  if (std::ranges::any_of(words, is_glob)) options.more_paths = expand;

  const auto deadline = std::chrono::steady_clock::now() + settings.wait;
  for (;; std::this_thread::sleep_for(std::chrono::milliseconds(250))) {
    const bool last_try = std::chrono::steady_clock::now() >= deadline;
    const std::vector<std::string> paths = expand();
    Located located;
    try {
      located = locate_pool(paths, options, console);
    } catch (const Error& error) {
      // No node yet, or too few to read the pool's own records.
      if (last_try || (error.code() != ENOENT && error.code() != EIO)) throw;
      continue;
    }
    if (const auto* link = std::get_if<DaemonLink>(&located)) {
      throw Error(EBUSY, "the pool is already mounted at {}; use that, or unmount it first",
                  link->hello().mount_point);
    }
    auto pool = std::get<0>(std::move(located));
    if (last_try || std::ranges::none_of(pool->status().nodes, is_away)) return pool;
  }
}

// Returns the warnings for the user.
std::vector<std::string> prepare_pool(Daemon::Setup& setup) {
  const pool::PoolStatus status = setup.pool->status();
  refuse_overlap(setup.mount_point, status);
  std::vector<std::string> warnings = warnings_of(status);
  if (status.health != pool::Health::kHealthy) {
    warnings.push_back(fmt::format("the pool is {}; see: steinerfs status {}", summary_of(status),
                                   shell_word(setup.mount_point)));
  }
  try {
    if (!setup.settings.read_only) setup.pool->begin_writing();
  } catch (const Error& error) {
    // ENOSPC: others have filled the disks, and a journal that a crash left has nowhere to go.
    if (error.code() != EROFS && error.code() != ENOSPC) throw;
    warnings.push_back(fmt::format("mounted read-only: {}", error.what()));
  }
  return warnings;
}

Exit mount_and_serve(const MountSettings& settings, Console& console,
                     const std::function<void()>& ready) {
  std::vector<std::string> words = settings.arguments.operands;
  Daemon::Setup setup{.changes = std::make_shared<ChangeSignal>(), .settings = settings};
  setup.mount_point = usable_mount_point(absolute_path(words.back(), working_directory()));
  words.pop_back();
  setup.source = words.size() == 1 ? words[0] : "steinerfs";
  fuse::check_device();
  {
    const auto passphrase = read_passphrase_file(settings.arguments, kPassphraseOption);
    setup.pool = open_for_mount(words, settings, setup.changes, console);
    setup.key = unlock_pool(*setup.pool, passphrase, console);
  }
  console.check_cancelled();
  const std::vector<std::string> warnings = prepare_pool(setup);

  const std::string mount_point = setup.mount_point;
  std::optional<SystemLog> system_log(std::in_place, mount_point, nullptr);
  Daemon daemon(std::move(setup));
  const StopOnSignals stop_on_signals(daemon);
  if (console.cancelled()) daemon.stop();
  for (const std::string& warning : warnings) {
    log(Severity::kWarning, "{}", warning);
    console.warn("{}", warning);
  }
  log(Severity::kInfo, "mounted");
  if (chdir("/") != 0) log(Severity::kWarning, "{}", system_error(errno, "/").what());
  if (settings.arguments.has("foreground")) system_log.emplace(mount_point, &console);
  ready();

  try {
    daemon.serve();
  } catch (const Error& error) {
    log(Severity::kError, "{}", error.what());
    return Exit::kFailed;
  }
  log(Severity::kInfo, "unmounted");
  return Exit::kDone;
}

Exit run_mount(const Arguments& arguments, Console& console) {
  const MountSettings settings = parse_mount_settings(arguments);
  if (arguments.has("foreground")) return mount_and_serve(settings, console, [] {});
  return run_detached(console, [&](const std::function<void()>& ready) {
    return mount_and_serve(settings, console, ready);
  });
}

}  // namespace

Verb mount_verb() {
  return {.name = "mount",
          .summary = "Mount a pool, and return once it is usable",
          .operands = "POOL MOUNTPOINT",
          .min_operands = 2,
          .max_operands = kAnyNumber,
          .options = mount_options(),
          .run = run_mount};
}

}  // namespace steinerfs::tools
