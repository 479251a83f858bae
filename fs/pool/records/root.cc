#include "fs/pool/records/root.h"

#include <openssl/sha.h>

#include "fs/base/error.h"

namespace steinerfs::pool {
namespace {

// A program must know every feature bit that is set.
constexpr std::uint64_t kFeatureEncrypted = 1;
constexpr std::uint64_t kKnownFeatures = kFeatureEncrypted;

std::uint8_t pack_flags(std::initializer_list<bool> flags) {
  unsigned packed = 0;
  unsigned bit = 0;
  for (const bool flag : flags) packed |= (flag ? 1U : 0U) << bit++;
  return static_cast<std::uint8_t>(packed);
}

void read_flags(ByteReader& in, std::initializer_list<bool*> flags) {
  unsigned packed = in.u8();
  for (bool* flag : flags) {
    *flag = (packed & 1) != 0;
    packed >>= 1;
  }
  if (packed != 0) throw Error(EBADMSG, "the root record has an unknown flag");
}

Bytes read_sized(ByteReader& in) {
  const ByteView bytes = in.sized();
  return {bytes.begin(), bytes.end()};
}

void write_member(ByteWriter& out, const Member& member) {
  out.varint(number(member.id));
  out.u8(pack_flags({member.leaving, member.left_behind}));
  out.text(member.path);
  out.text(member.real_path);
  out.text(member.mount_point);
  out.text(member.domain);
  out.varint(member.counters.read_errors);
  out.varint(member.counters.write_errors);
  out.varint(member.counters.checksum_errors);
  out.varint(member.counters.shards_mended);
}

Member read_member(ByteReader& in) {
  Member member;
  member.id = NodeId{in.varint32()};
  read_flags(in, {&member.leaving, &member.left_behind});
  member.path = in.text();
  member.real_path = in.text();
  member.mount_point = in.text();
  member.domain = in.text();
  member.counters = {in.varint(), in.varint(), in.varint(), in.varint()};
  return member;
}

void check_root(const Root& root) {
  const auto out_of_order = [](const Member& a, const Member& b) { return a.id >= b.id; };
  const auto is_table = [](const SegmentEntry& entry) {
    return !entry.dropped && entry.kind == SegmentKind::kTable;
  };
  if (root.history.empty() || root.members.empty() || root.members.back().id >= root.next_node ||
      std::ranges::adjacent_find(root.members, out_of_order) != root.members.end() ||
      std::ranges::all_of(root.members, &Member::leaving) || root.shard_size < kMinShardSize ||
      !root.codes.contains(root.data_code) || !root.codes.contains(root.metadata_code) ||
      !std::ranges::all_of(root.table_segments, is_table)) {
    throw Error(EBADMSG, "the root record contradicts itself");
  }
}

}  // namespace

Bytes encode_root(const Root& root) {
  ByteWriter out;
  out.u64(root.key_envelope.empty() ? 0 : kFeatureEncrypted);
  out.u8(pack_flags({root.opening, root.clean, root.reshaping}));
  out.varint(root.attempt);
  out.raw(root.parent);
  out.varint(root.history.size());
  for (const Epoch& epoch : root.history) {
    out.varint(epoch.number);
    out.u64(epoch.writer);
    out.varint(epoch.last_sequence);
    out.u8(pack_flags({epoch.forced}));
  }
  out.varint(root.shard_size);
  out.varint(root.last_scrub);
  out.varint(number(root.next_node));
  out.varint(root.members.size());
  for (const Member& member : root.members) write_member(out, member);
  out.varint(root.codes.size());
  for (const auto& [id, code] : root.codes) {
    out.varint(number(id));
    out.sized(code);
  }
  out.varint(number(root.data_code));
  out.varint(number(root.metadata_code));
  out.sized(root.key_envelope);
  out.varint(root.journal_generation);
  write_nodes(out, root.journal_nodes);
  out.sized(root.payload);
  write_entries(out, root.table_segments);
  write_entries(out, root.changes);
  return out.take();
}

Root decode_root(ByteView bytes) {
  constexpr std::uint32_t kLargestCount = UINT32_MAX - 1;  // leaves room for the next
  constexpr std::uint64_t kLargestTime = 1ULL << 40;
  constexpr std::size_t kMostCodes = 1024;
  ByteReader in(bytes);
  const std::uint64_t features = in.u64();
  if ((features & ~kKnownFeatures) != 0) {
    throw Error(ENOTSUP, "it uses features ({:#x}) that this program lacks: use a newer steinerfs",
                features & ~kKnownFeatures);
  }
  Root root;
  read_flags(in, {&root.opening, &root.clean, &root.reshaping});
  root.attempt = in.varint32();
  root.parent = in.array<32>();
  root.history.resize(in.varint(Root::kMostEpochs));
  for (Epoch& epoch : root.history) {
    epoch = {in.varint32(kLargestCount), in.u64(), in.varint(INT64_MAX)};
    read_flags(in, {&epoch.forced});
  }
  root.shard_size = in.varint32(kMaxShardSize);
  root.last_scrub = static_cast<std::int64_t>(in.varint(kLargestTime));
  root.next_node = NodeId{in.varint32(kLargestCount)};
  root.members.resize(in.varint(2 * kMaxNodes));
  for (Member& member : root.members) member = read_member(in);
  for (std::size_t left = in.varint(kMostCodes); left > 0; --left) {
    const CodeId id{in.varint32(kLargestCount)};
    root.codes[id] = read_sized(in);
  }
  root.data_code = CodeId{in.varint32()};
  root.metadata_code = CodeId{in.varint32()};
  root.key_envelope = read_sized(in);
  root.journal_generation = in.varint();
  root.journal_nodes = read_nodes(in);
  root.payload = read_sized(in);
  root.table_segments = read_entries(in);
  root.changes = read_entries(in);
  check_root(root);
  if (root.key_envelope.empty() == ((features & kFeatureEncrypted) != 0)) {
    throw Error(EBADMSG, "the root record contradicts itself about encryption");
  }
  return root;
}

Digest digest_of(ByteView root) {
  Digest digest{};
  SHA256(root.data(), root.size(), digest.data());
  return digest;
}

}  // namespace steinerfs::pool
