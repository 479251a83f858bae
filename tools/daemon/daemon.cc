#include "tools/daemon/daemon.h"

#include "fs/base/log.h"
#include "tools/access/target.h"
#include "tools/cli/command_line.h"
#include "tools/cli/text.h"
#include "tools/host/process.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

// A request in a lane may hold a few MiB.
std::size_t lane_width(std::size_t memory) {
  return std::clamp<std::size_t>(memory / (32 * kMiB), 4, 32);
}

}  // namespace

Daemon::Daemon(Setup setup)
    : settings_(std::move(setup.settings)),
      mount_point_(std::move(setup.mount_point)),
      changes_(std::move(setup.changes)),
      pool_(std::move(setup.pool)) {
  files_ = std::make_unique<files::Files>(
      *pool_, files::Options{.key = setup.key, .memory = settings_.memory, .count_lookups = true});
  session_ = std::make_unique<fuse::Session>(
      *files_, fuse::MountOptions{.mount_point = mount_point_,
                                  .source = setup.source,
                                  .flags = settings_.flags,
                                  .loop = {.lane_width = lane_width(settings_.memory)},
                                  .on_unmount = [this] { stop(); }});
  auto_repair_ = std::make_unique<AutoRepair>(*pool_, settings_.heal_after);
  hello_ = {.pool = pool_->id(), .mount_point = mount_point_, .mount_device = session_->device()};
  observe(pool_->status());
  monitor_ = std::make_unique<Monitor>(
      *pool_, changes_,
      Monitor::Options{mount_point_, settings_.on_change,
                       [this](const pool::PoolStatus& status) { observe(status); }});
  server_ = std::make_unique<ControlServer>(static_cast<Service&>(*this));
}

void Daemon::serve() {
  stop_.wait();
  try {
    shut_down();
  } catch (const std::exception& failure) {
    const std::string line = fmt::format(
        "the last commit failed, so changes since the last fsync may be lost: {}", failure.what());
    files_.reset();
    pool_.reset();
    server_->close(Exit::kFailed, fmt::format("{}: {}", mount_point_, line));
    throw Error(EIO, "{}", line);
  }
  server_->close(Exit::kDone, "");
}

void Daemon::shut_down() {
  const bool still_mounted = !closing();
  {
    const std::lock_guard lock(hello_mutex_);
    hello_.closing = true;
  }
  server_->cancel_jobs();
  const std::lock_guard no_jobs(jobs_mutex_);
  monitor_.reset();
  auto_repair_.reset();
  if (still_mounted && !files_->read_only()) {
    // The kernel may hold dirty pages of mapped files. Another process asks for them, since one
    // that waits for its own mount cannot be killed.
    run_program({.words = {"sync", "--file-system", mount_point_}});
  }
  session_.reset();
  files_->close();
  files_.reset();
  if (pool_->writing()) pool_->close();
  pool_.reset();
}

bool Daemon::closing() { return hello().closing; }

Hello Daemon::hello() {
  const std::lock_guard lock(hello_mutex_);
  hello_.closing = hello_.closing || session_->unmounted();
  return hello_;
}

void Daemon::observe(const pool::PoolStatus& status) {
  if (!files_->read_only()) auto_repair_->observe(status);
  const std::lock_guard lock(hello_mutex_);
  hello_.nodes.clear();
  for (const pool::NodeStatus& node : status.nodes) {
    hello_.nodes.push_back({node.path, node.device, node.inode});
  }
}

std::optional<Exit> Daemon::run(const Job& job, Console& console) {
  const std::shared_lock lock(jobs_mutex_);
  if (closing()) return std::nullopt;
  return report_failure(console, job.request.arguments.has("json"),
                        [&] { return act(job, console); });
}

Exit Daemon::act(const Job& job, Console& console) {
  const Request& request = job.request;
  const Verb& verb = find_verb(request.arguments.verb);
  if (verb.act == nullptr) throw UsageError("the daemon does not run {}", verb.name);
  if (request.access == Access::kWrite && settings_.read_only) {
    throw Error(EROFS, "{}: the pool is mounted read-only; first run: steinerfs unmount {}",
                mount_point_, shell_word(mount_point_));
  }
  const auto tree_repaired = [this] { session_->invalidate_root_entry("lost+found"); };
  Target target(*pool_, job, console, Target::Mount{mount_point_, files_.get(), tree_repaired});
  const auto act_on_target = [&] {
    const Exit exit = verb.act(target, request.arguments, console);
    target.warn_of_strangers();
    return exit;
  };
  if (request.access == Access::kGlance) return act_on_target();

  const RunningJobs::Entry entry(running_jobs_, console);
  const AutoRepair::Pause pause(*auto_repair_);
  commit_for_job(console);
  log(Severity::kInfo, "{} begins", verb.name);
  const Exit exit = report_failure(console, request.arguments.has("json"), act_on_target);
  log(Severity::kInfo, "{} ends with status {}", verb.name, number(exit));
  commit_for_job(console);
  // The very next command may name a node that this one took in.
  observe(pool_->status());
  changes_->raise();
  return exit;
}

// The job may be just what the pool needs before it can commit again.
void Daemon::commit_for_job(Console& console) {
  try {
    if (!files_->read_only()) files_->commit();
  } catch (const Error& error) {
    console.warn("recent changes are not committed: {}", error.what());
  }
}

}  // namespace steinerfs::tools
