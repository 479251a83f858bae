#include "fs/files/reaper.h"

#include "fs/base/log.h"
#include "fs/files/extent_map.h"

namespace steinerfs::files {

void Reaper::finish(InodeId inode) {
  const Underway::Mark freeing = gate_.announce_freeing();
  try {
    while (step(inode)) {
    }
  } catch (const Error& error) {
    note_failure(error);
  }
}

void Reaper::sweep() {
  failed_ = false;
  KeyRange keys = keys_of(kNoInode, KeyKind::kOrphan);
  try {
    for (;;) {
      std::optional<InodeId> orphan;
      ReadLock lock(volume_.lock);
      volume_.scan(keys, [&](index::Key key, ByteView) {
        orphan = InodeId{parse_key(key).number};
        return false;
      });
      lock.unlock();
      if (!orphan) return;
      if (*orphan != kNoInode) finish(*orphan);
      keys.low = key_after(orphan_key(*orphan));
    }
  } catch (const Error& error) {
    note_failure(error);
  }
}

void Reaper::retry() {
  if (failed_) sweep();
}

// Returns whether another step is needed.
bool Reaper::step(InodeId id) {
  const WriteLock lock = gate_.enter();
  const std::optional<Inode> found = volume_.find_inode(id);
  if (!found) return false;
  Transaction transaction(volume_);
  if (found->links == 0 && !references_.hold_unlinked(id)) {
    const bool more = stage_destruction(transaction, id);
    transaction.apply(Transaction::Origin::kRecovery);
    return more;
  }
  if (!found->trimming) return false;
  Inode& inode = transaction.add_inode(*found);
  stage_trim(transaction, inode);
  transaction.apply();
  return inode.trimming;
}

bool Reaper::stage_destruction(Transaction& transaction, InodeId id) {
  if (stage_punch(transaction, id, 0, kMaxFileSize).end < kMaxFileSize) return true;
  const std::string inode_key = first_key(id, KeyKind::kInode);
  std::size_t count = 0;
  volume_.scan({key_after(inode_key), first_key(id, KeyKind::kExtent)},
               [&](index::Key key, ByteView) {
                 transaction.erase(std::string(key));
                 return ++count < kExtentsPerStep;
               });
  if (count == kExtentsPerStep) return true;
  transaction.erase(inode_key);
  transaction.erase(orphan_key(id));
  return false;
}

void Reaper::note_failure(const Error& error) {
  failed_ = true;
  if (!complained_.exchange(true)) {
    log(Severity::kWarning, "cannot free the space of a deleted or truncated file yet: {}",
        error.what());
  }
}

}  // namespace steinerfs::files
