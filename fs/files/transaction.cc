#include "fs/files/transaction.h"

namespace steinerfs::files {

Inode& Transaction::inode(InodeId id) {
  const auto found = std::ranges::find(inodes_, id, &Inode::inode);
  return found != inodes_.end() ? *found : add_inode(volume_.inode(id));
}

void Transaction::put(std::string key, Bytes value) { add_step(std::move(key), std::move(value)); }

void Transaction::erase(std::string key) { add_step(std::move(key), std::nullopt); }

void Transaction::add_step(std::string key, std::optional<Bytes> value) {
  const KeyKind kind = kind_of(key);
  steps_.push_back({std::move(key), std::move(value), kind});
}

void Transaction::add_live(pool::SegmentId segment, std::int64_t bytes) {
  if (live_.empty() || live_.back().first != segment) live_.emplace_back(segment, 0);
  live_.back().second += bytes;
}

void Transaction::apply(Origin origin) {
  for (const Inode& inode : inodes_)
    put(first_key(inode.inode, KeyKind::kInode), encode_inode(inode));
  for (const Step& step : steps_) volume_.tree.prepare(step.key);

  for (const Step& step : steps_) {
    const bool is_inode = step.kind == KeyKind::kInode;
    if (step.value) {
      if (volume_.tree.put(step.key, *step.value) && is_inode) ++volume_.inode_count;
    } else if (volume_.tree.erase(step.key) && is_inode) {
      --volume_.inode_count;
    }
  }
  for (const auto& [segment, bytes] : live_) {
    if (bytes != 0) volume_.pool.add_live(segment, bytes);
  }
  if (origin == Origin::kUser) journal();
  if (origin != Origin::kCleaner) ++volume_.edits;
  volume_.note_change();
  volume_.spill();
}

void Transaction::journal() {
  for (const Step& step : steps_) {
    if (step.kind == KeyKind::kExtent || step.kind == KeyKind::kSummary) continue;
    redo_.push_back({.kind = step.value ? Redo::Kind::kPut : Redo::Kind::kErase,
                     .key = step.key,
                     .bytes = step.value ? ByteView(*step.value) : ByteView()});
  }
  volume_.redo.add(redo_);
}

}  // namespace steinerfs::files
