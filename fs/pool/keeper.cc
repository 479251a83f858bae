#include "fs/pool/keeper.h"

#include "fs/base/log.h"
#include "fs/pool/jobs/mend.h"
#include "fs/pool/nodes/inventory.h"
#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

// A check asks only for what the kernel has cached, so it wakes no disk.
constexpr std::chrono::seconds kCheckEvery{5};
constexpr std::chrono::seconds kLookEvery{2};
// A disk that rots fast must not cause a commit for each read.
constexpr std::chrono::milliseconds kChoreGap{100};

}  // namespace

void Keeper::start() {
  if (parts_.options.threads) thread_ = std::thread(&Keeper::run, this);
}

void Keeper::stop() {
  parts_.chores.stop();
  if (thread_.joinable()) thread_.join();
}

void Keeper::run() {
  io::Clock::time_point last_watch = io::Clock::now();
  for (;;) {
    std::chrono::milliseconds period = kLookEvery;
    if (const auto roster = parts_.members.roster();
        roster->present().size() == roster->seats.size()) {
      period = kCheckEvery;
    }
    if (!parts_.chores.wait(period)) return;
    try {
      if (io::Clock::now() >= last_watch + period) {
        last_watch = io::Clock::now();
        watch_nodes();
      }
      do_chores();
    } catch (const std::exception& error) {
      log(Severity::kError, "{}", error.what());
    }
    if (!parts_.chores.rest(kChoreGap)) return;
  }
}

void Keeper::tend() {
  watch_nodes();
  do_chores();
}

void Keeper::watch_nodes() {
  parts_.members.check(parts_.deadline(), true);
  parts_.gate.look();
  parts_.log.retry_stuck();
}

void Keeper::work_on_shards(Chores::List& chores) {
  const std::unique_lock lock(parts_.job.shards, std::try_to_lock);
  if (!lock) return;
  // Neither watching the nodes nor an unmount may wait long.
  const io::Clock::time_point end = io::Clock::now() + parts_.options.patience.straggler;
  Ledger ledger;
  while (!chores.mend.empty() && io::Clock::now() < end) {
    // The reads that met the damage have counted it.
    mend_segment(parts_, chores.mend.extract(chores.mend.begin()).value(),
                 {.verify = true, .blame = false}, ledger);
    chores.commit = true;
  }
  chores.sweep = sweep(parts_, chores.sweep);
}

void Keeper::do_chores() {
  Chores::List chores = parts_.chores.take();
  if (chores.announce && parts_.options.on_change) parts_.options.on_change();
  // Nodes that have no root yet count here, since a commit is what gives them one.
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  if (parts_.committer.writing() && 2 * roster->present().size() > roster->seats.size()) {
    try {
      work_on_shards(chores);
      if (chores.commit) parts_.committer.commit();
      chores.commit = false;
    } catch (const Error& error) {
      log(Severity::kWarning, "{}", error.what());
    }
  }
  parts_.chores.put_back(std::move(chores));
}

bool Keeper::finish() {
  stop();
  Chores::List chores = parts_.chores.take();
  work_on_shards(chores);
  return chores.sweep.empty();
}

}  // namespace steinerfs::pool
