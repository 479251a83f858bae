#pragma once

// What this layer hands to the pool outside segments: checkpoints and journal records.

#include "fs/base/bytes.h"
#include "fs/crypt/cipher.h"
#include "fs/files/types.h"
#include "fs/pool/types.h"

namespace steinerfs::files {

struct Checkpoint {
  pool::Range root;  // of size 0 in a new pool
  // Above every number that is in use, or will be before the next checkpoint.
  std::uint64_t next_inode = number(kRootInode) + 1;
  std::uint64_t inode_count = 0;
};

Bytes pack_checkpoint(const Checkpoint& checkpoint, crypt::Cipher* cipher);
// An empty payload is a new pool. Throws ENOTSUP for an unknown version or feature, else EBADMSG.
Checkpoint unpack_checkpoint(ByteView payload, crypt::Cipher* cipher);

// Seals or opens the journal records that follow one checkpoint, in order. Each is bound to that
// checkpoint and to its place, so none can be moved, repeated or left out of the middle.
class JournalChain {
 public:
  JournalChain(ByteView payload, crypt::Cipher* cipher);

  Bytes pack_next(Bytes record);
  // Throws EBADMSG.
  Bytes unpack_next(Bytes stored);

 private:
  crypt::Cipher* cipher_;
  crypt::Binding next_{crypt::UnitKind::kJournal};
};

}  // namespace steinerfs::files
