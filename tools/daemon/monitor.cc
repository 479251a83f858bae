#include "tools/daemon/monitor.h"

#include "fs/base/log.h"
#include "tools/cli/text.h"
#include "tools/host/process.h"
#include "tools/report/health.h"

namespace steinerfs::tools {
namespace {

// How long a running command may hold up an unmount.
constexpr std::chrono::seconds kHookGrace{3};

}  // namespace

void ChangeSignal::raise() {
  const std::lock_guard lock(mutex_);
  raised_ = true;
  changed_.notify_all();
}

bool ChangeSignal::await() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return raised_ || closed_at_; });
  raised_ = false;
  return !closed_at_;
}

void ChangeSignal::close() {
  const std::lock_guard lock(mutex_);
  closed_at_ = std::chrono::steady_clock::now();
  changed_.notify_all();
}

bool ChangeSignal::closed_for(std::chrono::seconds time) {
  const std::lock_guard lock(mutex_);
  return closed_at_ && std::chrono::steady_clock::now() > *closed_at_ + time;
}

std::vector<std::string> hook_environment(const pool::PoolStatus& status, pool::Health previous,
                                          const std::string& mount_point) {
  std::vector<std::string> troubled;
  for (const pool::NodeStatus& node : status.nodes) {
    if (node.state != pool::NodeState::kOnline) troubled.push_back(printable(describe_node(node)));
  }
  return {"STEINERFS_POOL=" + hex(status.id),
          "STEINERFS_MOUNT_POINT=" + mount_point,
          fmt::format("STEINERFS_STATE={}", name_of(status.health)),
          fmt::format("STEINERFS_PREVIOUS_STATE={}", name_of(previous)),
          fmt::format("STEINERFS_TOLERATES_NOW={}", status.tolerates_now),
          "STEINERFS_NODES=" + joined(troubled, "\n"),
          "STEINERFS_SUMMARY=" + printable(summary_of(status))};
}

Monitor::Monitor(pool::Pool& pool, std::shared_ptr<ChangeSignal> signal, Options options)
    : pool_(pool),
      signal_(std::move(signal)),
      options_(std::move(options)),
      thread_(&Monitor::watch, this) {}

Monitor::~Monitor() {
  signal_->close();
  thread_.join();
}

void Monitor::watch() {
  std::string last_summary;
  pool::Health last_health = pool::Health::kHealthy;
  do {
    try {
      const pool::PoolStatus status = pool_.status();
      options_.observer(status);
      const std::string previous = std::exchange(last_summary, summary_of(status));
      if (previous.empty() ? status.health != last_health : previous != last_summary) {
        announce(status, std::exchange(last_health, status.health));
      }
    } catch (const std::exception& failure) {
      log(Severity::kError, "cannot tell the pool's health: {}", failure.what());
    }
  } while (signal_->await());
}

void Monitor::announce(const pool::PoolStatus& status, pool::Health previous) {
  const Severity severity = status.health == pool::Health::kHealthy    ? Severity::kInfo
                            : status.health == pool::Health::kDegraded ? Severity::kWarning
                                                                       : Severity::kError;
  log(severity, "the pool is {}", summary_of(status));
  if (options_.command.empty()) return;
  const ProgramResult result =
      run_program({.words = {"/bin/sh", "-c", options_.command},
                   .environment = hook_environment(status, previous, options_.mount_point),
                   .give_up = [this] { return signal_->closed_for(kHookGrace); }});
  if (!result.succeeded)
    log(Severity::kWarning, "the on-change command failed: {}", result.message);
}

}  // namespace steinerfs::tools
