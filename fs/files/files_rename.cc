// rename(2), with the flags of renameat2(2).

#include <cstdio>

#include "fs/files/directory.h"
#include "fs/files/files.h"
#include "fs/files/parts.h"

namespace steinerfs::files {
namespace {

void require_valid_flags(unsigned flags) {
  constexpr unsigned kKnown = RENAME_NOREPLACE | RENAME_EXCHANGE | RENAME_WHITEOUT;
  if ((flags & ~kKnown) != 0 || ((flags & RENAME_EXCHANGE) != 0 && flags != RENAME_EXCHANGE)) {
    throw Error(EINVAL, "rename does not take the flags {:#x}", flags);
  }
}

// Accounts for an inode whose name passes from one directory to another, or to the same.
void stage_move(Transaction& transaction, const Link& link, Inode& from, Inode& to, Time now) {
  const Volume& volume = transaction.volume();
  const bool reparented = link.type == S_IFDIR && from.inode != to.inode;
  if (reparented) {
    climb(volume, to.inode, [&](InodeId ancestor) {
      if (ancestor == link.inode) throw Error(EINVAL, "{}: cannot move it into itself", link.name);
      return true;
    });
  }
  Inode& inode = transaction.add_inode(linked_inode(volume, link));
  inode.changed = now;
  from.touch(now);
  to.touch(now);
  if (!reparented) return;
  inode.parent = to.inode;
  from.links = std::max(from.links, 3U) - 1;
  ++to.links;
}

// The name and position of `place`, leading to the inode of `link`.
Link in_place_of(const Link& place, const Link& link) {
  return {place.name, place.position, link.inode, link.type};
}

// overlayfs marks a deleted name with character device 0:0.
void stage_whiteout(Transaction& transaction, Inode& directory, std::string_view name, Time now) {
  Inode& whiteout = transaction.add_inode({});
  whiteout.inode = InodeId{transaction.volume().next_inode++};
  whiteout.mode = S_IFCHR;
  whiteout.links = 1;
  whiteout.accessed = now;
  whiteout.touch(now);
  stage_new_link(transaction, directory, name, whiteout, now);
}

}  // namespace

void Files::rename(InodeId from_directory, std::string_view from_name, InodeId to_directory,
                   std::string_view to_name, unsigned flags) {
  Volume& volume = parts_->volume;
  volume.require_writable();
  require_valid_flags(flags);
  require_valid_name(from_name);
  require_valid_name(to_name);
  const bool whiteout = (flags & RENAME_WHITEOUT) != 0;
  if (whiteout) parts_->committer.lease_inodes();
  WriteLock lock = whiteout ? parts_->gate.enter_to_grow() : parts_->gate.enter();

  Transaction transaction(volume);
  Inode& from = transaction.inode(from_directory);
  Inode& to = transaction.inode(to_directory);
  require_live_directory(from);
  require_live_directory(to);
  const Link source = existing_link(volume, from_directory, from_name);
  const std::optional<Link> target = find_link(volume, to_directory, to_name);
  if (target && (flags & RENAME_NOREPLACE) != 0) throw system_error(EEXIST, to_name);
  if (!target && flags == RENAME_EXCHANGE) throw system_error(ENOENT, to_name);
  if (target && target->inode == source.inode) return;

  const Time now = volume.now();
  stage_move(transaction, source, from, to, now);
  stage_unlink(transaction, from_directory, source);
  bool orphaned = false;
  if (flags == RENAME_EXCHANGE) {
    stage_move(transaction, *target, to, from, now);
    stage_link(transaction, from_directory, in_place_of(source, *target));
  } else if (target) {
    if ((source.type == S_IFDIR) != (target->type == S_IFDIR)) {
      throw system_error(source.type == S_IFDIR ? ENOTDIR : EISDIR, to_name);
    }
    orphaned = stage_lost_name(transaction, to, *target, now);
  }
  // Keeping a position where there is one means that a listing meets no file twice, so a program
  // that renames each file it lists comes to an end.
  const Link place = target.value_or(Link{.name = to_name, .position = source.position});
  Link moved = in_place_of(place, source);
  if (!target && from_directory != to_directory) moved.position = to.next_position++;
  stage_link(transaction, to_directory, moved);
  if (whiteout) stage_whiteout(transaction, from, from_name, now);
  transaction.apply();
  lock.unlock();
  if (orphaned) parts_->reaper.release(target->inode);
}

}  // namespace steinerfs::files
