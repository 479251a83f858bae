#include "fs/files/committer.h"

#include "fs/base/log.h"

namespace steinerfs::files {
namespace {

constexpr std::uint64_t kInodeLease = 1 << 20;

}  // namespace

void Committer::sync() {
  const std::lock_guard lock(mutex_);
  std::optional<Bytes> record = chain_ ? volume_.redo.take() : std::nullopt;
  if (record && record->empty()) return;
  if (record) {
    // If the record is not written, whatever the reason, none may follow it.
    std::optional<JournalChain> chain = std::exchange(chain_, std::nullopt);
    if (volume_.pool.journal(chain->pack_next(std::move(*record)))) {
      chain_ = chain;
      return;
    }
  }
  checkpoint(kInodeLease);
}

void Committer::commit() {
  const std::lock_guard lock(mutex_);
  if (chain_) {
    const ReadLock volume_lock(volume_.lock);
    if (!volume_.uncommitted) return;
  }
  checkpoint(kInodeLease);
}

void Committer::commit_on_time() {
  try {
    commit();
    if (std::exchange(complained_, false)) log(Severity::kInfo, "commits succeed again");
  } catch (const std::exception& error) {
    if (!std::exchange(complained_, true)) {
      log(Severity::kError, "cannot commit, and will keep trying: {}", error.what());
    }
  }
}

void Committer::commit_last() {
  const std::lock_guard lock(mutex_);
  checkpoint(0);
}

void Committer::lease_inodes() {
  const auto is_short = [this] { return volume_.next_inode + kInodeLease / 2 > lease_end_; };
  if (!is_short()) return;
  const std::lock_guard lock(mutex_);
  if (is_short()) checkpoint(kInodeLease);
}

void Committer::checkpoint(std::uint64_t lease) {
  chain_.reset();
  Checkpoint state;
  Bytes payload;
  std::uint64_t edits = 0;
  try {
    {
      const WriteLock lock(volume_.lock);
      forget_dead_data();
      state = {volume_.tree.flush(), volume_.next_inode + lease, volume_.inode_count};
      volume_.dirty_bytes = 0;
      volume_.pool.drop_dead(pool::SegmentKind::kTree);
      payload = pack_checkpoint(state, volume_.cipher.get());
      volume_.pool.begin_checkpoint(payload);
      volume_.redo.restart(std::min(volume_.pool.journal_capacity(), volume_.options.memory / 64));
      volume_.uncommitted = false;
      edits = volume_.edits;
    }
    volume_.pool.finish_checkpoint();
  } catch (...) {
    volume_.commit_alarm.set(volume_.options.commit_delay);
    throw;
  }
  chain_.emplace(payload, volume_.cipher.get());
  lease_end_ = state.next_inode;
  if (committed_edits_.exchange(edits) != edits) on_edits_committed_();
}

void Committer::forget_dead_data() {
  for (const pool::SegmentId segment : volume_.pool.drop_dead(pool::SegmentKind::kData)) {
    const KeyRange keys = summary_keys(segment);
    try {
      volume_.tree.erase_range(keys.low, keys.high);
    } catch (const Error& error) {
      // A summary that stays behind wastes a few bytes; a commit that fails loses work.
      log(Severity::kWarning, "{}", error.what());
    }
    volume_.spill();
  }
}

}  // namespace steinerfs::files
