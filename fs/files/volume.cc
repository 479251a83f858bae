#include "fs/files/volume.h"

#include <ctime>

namespace steinerfs::files {
namespace {

std::unique_ptr<crypt::Cipher> make_cipher(const pool::Pool& pool, const Options& options) {
  const bool encrypted = !pool.key_envelope().empty();
  if (encrypted && !options.key) throw Error(ENOKEY, "the pool is encrypted; give its passphrase");
  if (!encrypted && options.key)
    throw Error(EINVAL, "the pool is not encrypted; give no passphrase");
  return encrypted ? std::make_unique<crypt::Cipher>(options.key, options.cipher_hooks) : nullptr;
}

// Of the three eighths of the budget that the pool leaves, the rest is for the journal, reference
// counts, requests in flight and the program itself.
std::size_t cache_share(const Options& options) { return options.memory / 8; }
std::size_t dirty_share(const Options& options) { return options.memory / 16; }

}  // namespace

Volume::Volume(pool::Pool& its_pool, Options its_options)
    : pool(its_pool),
      options(std::move(its_options)),
      read_only(!pool.writing()),
      cipher(make_cipher(pool, options)),
      opened(unpack_checkpoint(pool.checkpoint_payload(), cipher.get())),
      data(pool, cipher.get()),
      nodes(pool, cipher.get()),
      next_inode(opened.next_inode),
      inode_count(opened.inode_count),
      tree(nodes, opened.root, cache_share(options)) {}

std::optional<Inode> Volume::find_inode(InodeId id) const {
  if (outdated.contains(id)) {
    throw Error(EIO, "the last changes to inode {} cannot be read", number(id));
  }
  const std::optional<index::Value> value = tree.find(first_key(id, KeyKind::kInode));
  if (!value) return std::nullopt;
  return decode_inode(id, value->bytes);
}

Inode Volume::inode(InodeId id) const {
  const std::optional<Inode> found = find_inode(id);
  if (!found) throw Error(ENOENT, "there is no inode {}", number(id));
  return *found;
}

void Volume::note_change() {
  if (!std::exchange(uncommitted, true)) commit_alarm.set(options.commit_delay);
}

void Volume::spill() {
  if (read_only) return;
  const std::uint64_t bytes = tree.dirty_nodes() * index::kNodeSize;
  const auto outgrows_room = [&] {
    if (bytes <= pool.segment_size(pool::SegmentKind::kTree)) return false;
    // The tree's code takes several times the space of the data's, in which room is counted.
    const pool::Space space = pool.space();
    return space.room < space.reserve + 4 * bytes;
  };
  if (tree.dirty_nodes() * index::Node::kMaxMemory > dirty_share(options) || outgrows_room()) {
    tree.flush();
    note_change();
  }
  dirty_bytes = tree.dirty_nodes() * index::kNodeSize;
}

Time Volume::now() const {
  if (options.clock) return options.clock();
  timespec time{};
  clock_gettime(CLOCK_REALTIME, &time);
  return {time.tv_sec, static_cast<std::uint32_t>(time.tv_nsec)};
}

void Volume::require_writable() const {
  if (read_only) throw Error(EROFS, "the pool is open for reading only");
}

}  // namespace steinerfs::files
