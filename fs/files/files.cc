// Opening, closing and the calls that concern the whole filesystem.

#include "fs/files/files.h"

#include <unistd.h>

#include "fs/base/log.h"
#include "fs/files/directory.h"
#include "fs/files/parts.h"
#include "fs/files/replay.h"

namespace steinerfs::files {
namespace {

void make_root(Volume& volume) {
  const WriteLock lock(volume.lock);
  Transaction transaction(volume);
  Inode& root = transaction.add_inode(empty_directory(kRootInode, kRootInode, 0755, volume.now()));
  root.user = volume.options.root_user.value_or(geteuid());
  root.group = volume.options.root_group.value_or(getegid());
  transaction.apply(Transaction::Origin::kRecovery);
}

}  // namespace

Files::Files(pool::Pool& pool, Options options)
    : parts_(std::make_unique<Parts>(pool, std::move(options))) {
  Volume& volume = parts_->volume;
  if (volume.opened.root.size == 0) make_root(volume);
  replay_journal(volume);
  if (volume.read_only) return;
  parts_->reaper.sweep();
  try {
    parts_->committer.commit();
  } catch (const Error& error) {
    // Disks that others have filled must not keep users from their files.
    if (error.code() != ENOSPC) throw;
    log(Severity::kWarning, "cannot commit: {}", error.what());
  }
  if (volume.options.threads) parts_->start_threads();
}

Files::~Files() = default;

void Files::close() {
  parts_->stop_threads();
  parts_->references.clear();
  if (read_only()) return;
  parts_->reaper.sweep();
  parts_->committer.commit_last();
  try {
    if (parts_->cleaner.empty_damaged()) parts_->committer.commit_last();
  } catch (const Error& error) {
    log(Severity::kWarning, "cannot clean: {}", error.what());
  }
}

bool Files::read_only() const { return parts_->volume.read_only; }

void Files::retain(InodeId inode) {
  const ReadLock lock(parts_->volume.lock);
  if (parts_->volume.inode(inode).links > 0) {
    parts_->references.add(inode);
  } else if (!parts_->references.add_if_held(inode)) {
    throw Error(ENOENT, "inode {} was deleted", number(inode));
  }
}

void Files::forget(InodeId inode, std::uint64_t references) {
  if (parts_->references.remove(inode, references) && !read_only()) parts_->reaper.finish(inode);
}

Usage Files::usage() { return parts_->gate.usage(); }

void Files::sync() {
  if (!read_only()) parts_->committer.sync();
}

void Files::commit() {
  if (!read_only()) parts_->committer.commit();
}

bool Files::clean(bool thorough) {
  parts_->volume.require_writable();
  parts_->reaper.retry();
  parts_->committer.commit();
  return parts_->cleaner.tidy(thorough);
}

}  // namespace steinerfs::files
