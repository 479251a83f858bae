#include "fs/files/replay.h"

#include "fs/base/log.h"
#include "fs/files/extent_map.h"

namespace steinerfs::files {
namespace {

void replay_key(Volume& volume, const Redo& redo) {
  const KeyKind kind = parse_key(redo.key).kind;
  if (kind == KeyKind::kExtent || kind == KeyKind::kSummary) {
    throw Error(EIO, "the journal points into a segment");
  }
  Transaction transaction(volume);
  if (redo.kind == Redo::Kind::kPut) {
    transaction.put(std::string(redo.key), {redo.bytes.begin(), redo.bytes.end()});
  } else {
    transaction.erase(std::string(redo.key));
  }
  transaction.apply(Transaction::Origin::kRecovery);
}

void replay_range(Volume& volume, const Redo& redo) {
  const std::uint64_t end = redo.offset + redo.size;
  for (std::uint64_t at = redo.offset; at < end;) {
    Transaction transaction(volume);
    at = redo.kind == Redo::Kind::kWrite
             ? stage_write(transaction, redo.inode, at, redo.bytes.last(end - at)).end
             : stage_punch(transaction, redo.inode, at, end).end;
    transaction.apply(Transaction::Origin::kRecovery);
  }
}

void note_loss(Volume& volume, const Error& error) {
  if (!volume.read_only && !volume.options.salvage) {
    throw Error(EIO, "cannot replay the journal: {}; mount read-only, or run fsck --repair",
                error.what());
  }
  if (!std::exchange(volume.journal_lost, true)) {
    log(Severity::kError, "cannot replay all of the journal: {}", error.what());
  }
}

void replay_record(Volume& volume, ByteView record) {
  for (ByteReader reader(record); !reader.done();) {
    const Redo redo = read_redo(reader);
    const bool has_key = redo.kind == Redo::Kind::kPut || redo.kind == Redo::Kind::kErase;
    try {
      if (has_key) {
        replay_key(volume, redo);
      } else {
        replay_range(volume, redo);
      }
    } catch (const Error& error) {
      note_loss(volume, error);
      const InodeId inode = has_key ? parse_key(redo.key).inode : redo.inode;
      if (volume.read_only) volume.outdated.insert(inode);
    }
  }
}

}  // namespace

void replay_journal(Volume& volume) {
  const WriteLock lock(volume.lock);
  JournalChain chain(volume.pool.checkpoint_payload(), volume.cipher.get());
  try {
    for (Bytes& stored : volume.pool.unreplayed_journal()) {
      replay_record(volume, chain.unpack_next(std::move(stored)));
    }
  } catch (const Error& error) {
    if (error.code() == EIO && !volume.read_only && !volume.options.salvage) throw;
    note_loss(volume, error);
  }
}

}  // namespace steinerfs::files
