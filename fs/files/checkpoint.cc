#include "fs/files/checkpoint.h"

#include "fs/base/error.h"

namespace steinerfs::files {
namespace {

constexpr std::uint32_t kFilesVersion = 1;
constexpr std::uint64_t kKnownFeatures = 0;
constexpr crypt::Binding kCheckpointBinding{crypt::UnitKind::kCheckpoint};

Bytes seal_record(crypt::Cipher* cipher, const crypt::Binding& binding, Bytes plain) {
  if (!cipher) return plain;
  Bytes unit(plain.size() + crypt::Cipher::kOverhead);
  cipher->seal(binding, plain, unit);
  return unit;
}

Bytes open_record(crypt::Cipher* cipher, const crypt::Binding& binding, Bytes unit,
                  std::string_view what) {
  if (!cipher) return unit;
  Bytes plain(unit.size() - std::min(unit.size(), crypt::Cipher::kOverhead));
  if (!cipher->open(binding, unit, plain)) {
    throw Error(EBADMSG, "{} was altered, or the key is that of another pool", what);
  }
  return plain;
}

}  // namespace

Bytes pack_checkpoint(const Checkpoint& checkpoint, crypt::Cipher* cipher) {
  ByteWriter writer;
  writer.u32(kFilesVersion);
  writer.u64(kKnownFeatures);
  writer.u64(number(checkpoint.root.start.segment));
  writer.u32(checkpoint.root.start.offset);
  writer.u32(checkpoint.root.size);
  writer.u64(checkpoint.next_inode);
  writer.u64(checkpoint.inode_count);
  return seal_record(cipher, kCheckpointBinding, writer.take());
}

Checkpoint unpack_checkpoint(ByteView payload, crypt::Cipher* cipher) {
  if (payload.empty()) return {};
  const Bytes plain =
      open_record(cipher, kCheckpointBinding, {payload.begin(), payload.end()}, "the last commit");
  ByteReader reader(plain);
  if (reader.u32() != kFilesVersion || (reader.u64() & ~kKnownFeatures) != 0) {
    throw Error(ENOTSUP, "the files in this pool are of a newer format; upgrade steinerfs");
  }
  Checkpoint checkpoint;
  checkpoint.root.start.segment = pool::SegmentId{reader.u64()};
  checkpoint.root.start.offset = reader.u32();
  checkpoint.root.size = reader.u32();
  checkpoint.next_inode = reader.u64();
  checkpoint.inode_count = reader.u64();
  if (!reader.done() || checkpoint.root.size == 0 || checkpoint.next_inode <= number(kRootInode) ||
      checkpoint.next_inode > INT64_MAX / 2) {
    throw Error(EBADMSG, "the last commit is malformed");
  }
  return checkpoint;
}

JournalChain::JournalChain(ByteView payload, crypt::Cipher* cipher) : cipher_(cipher) {
  // The end of its tag tells a checkpoint from all others, also from one that a crash abandoned.
  if (cipher && !payload.empty()) next_.major = load_le<std::uint64_t>(payload.last(8).data());
}

Bytes JournalChain::pack_next(Bytes record) {
  Bytes stored = seal_record(cipher_, next_, std::move(record));
  ++next_.minor;
  return stored;
}

Bytes JournalChain::unpack_next(Bytes stored) {
  Bytes record = open_record(cipher_, next_, std::move(stored), "the journal");
  ++next_.minor;
  return record;
}

}  // namespace steinerfs::files
