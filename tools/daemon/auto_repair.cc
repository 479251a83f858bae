#include "tools/daemon/auto_repair.h"

#include "fs/base/log.h"
#include "tools/cli/text.h"
#include "tools/report/health.h"

namespace steinerfs::tools {

void RepairSchedule::observe(const pool::PoolStatus& status, Clock::time_point now) {
  const auto update = [&](Need& need, bool (*applies)(const pool::NodeStatus&)) {
    std::map<pool::NodeId, Clock::time_point> since;
    for (const pool::NodeStatus& node : status.nodes) {
      if (applies(node)) since[node.id] = need.since.try_emplace(node.id, now).first->second;
    }
    if (since.empty()) need = {};
    need.since = std::move(since);
  };
  update(stale_,
         [](const pool::NodeStatus& node) { return node.state == pool::NodeState::kStale; });
  update(away_, is_away);
}

void RepairSchedule::attempted(const Task& task, Clock::time_point now) {
  Need& need = task.onto_pool ? away_ : stale_;
  if (need.since.empty()) return;
  need.not_before = now + need.pause;
  need.pause = std::min<std::chrono::seconds>(2 * need.pause, std::chrono::hours(1));
}

std::optional<RepairSchedule::Task> RepairSchedule::next() const {
  // The latest node counts, so none is retired before its own time is up.
  const auto due = [](const Need& need, std::chrono::seconds delay) {
    Clock::time_point time = need.not_before;
    for (const auto& [node, since] : need.since) time = std::max(time, since + delay);
    return time;
  };
  std::optional<Task> task;
  if (!stale_.since.empty()) task = {due(stale_, kCatchUpDelay), false};
  if (heal_after_ && !away_.since.empty() && (!task || due(away_, *heal_after_) < task->due)) {
    task = {due(away_, *heal_after_), true};
  }
  return task;
}

AutoRepair::Pause::Pause(AutoRepair& owner) : owner_(owner) {
  std::unique_lock lock(owner_.mutex_);
  ++owner_.pauses_;
  owner_.changed_.wait(lock, [&] { return !owner_.running_; });
}

AutoRepair::Pause::~Pause() {
  const std::lock_guard lock(owner_.mutex_);
  --owner_.pauses_;
  owner_.changed_.notify_all();
}

AutoRepair::AutoRepair(pool::Pool& pool, std::optional<std::chrono::seconds> heal_after)
    : pool_(pool), schedule_(heal_after), thread_(&AutoRepair::work, this) {}

AutoRepair::~AutoRepair() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void AutoRepair::observe(const pool::PoolStatus& status) {
  const std::lock_guard lock(mutex_);
  schedule_.observe(status, RepairSchedule::Clock::now());
  changed_.notify_all();
}

void AutoRepair::work() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const auto task = schedule_.next();
    if (!task || pauses_ > 0) {
      changed_.wait(lock);
    } else if (RepairSchedule::Clock::now() < task->due) {
      changed_.wait_until(lock, task->due);
    } else {
      running_ = true;
      lock.unlock();
      const bool completed = attempt(*task);
      lock.lock();
      running_ = false;
      if (completed) schedule_.attempted(*task, RepairSchedule::Clock::now());
      changed_.notify_all();
    }
  }
}

bool AutoRepair::attempt(const RepairSchedule::Task& task) {
  const char* const what = task.onto_pool ? "healing onto the pool" : "catching up stale nodes";
  pool::RepairOptions options;
  options.onto_pool = task.onto_pool;
  options.present_only = !task.onto_pool;
  options.progress = [this](const pool::Activity&) {
    const std::lock_guard lock(mutex_);
    return !stopping_ && pauses_ == 0;
  };
  try {
    log(Severity::kInfo, "{}", what);
    const pool::JobReport report = pool::repair(pool_, options);
    log(Severity::kInfo, "{}: rebuilt {}", what, human_size(report.bytes_rebuilt));
  } catch (const std::exception& failure) {
    const auto* error = dynamic_cast<const Error*>(&failure);
    if (error != nullptr && error->code() == ECANCELED) return false;
    log(Severity::kWarning, "{} failed: {}", what, failure.what());
  }
  return true;
}

}  // namespace steinerfs::tools
