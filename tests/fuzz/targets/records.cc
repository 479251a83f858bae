// Each parser of a stored record by itself. The first byte chooses one.

#include "fs/files/records.h"

#include "fs/crypt/key.h"
#include "fs/files/acl.h"
#include "fs/files/checkpoint.h"
#include "fs/files/extent.h"
#include "fs/files/keys.h"
#include "fs/files/redo.h"
#include "fs/index/node.h"
#include "fs/pool/records/envelope.h"
#include "fs/pool/records/lineage.h"
#include "fs/pool/stripes/stripe.h"
#include "tests/fuzz/targets/targets.h"

namespace steinerfs::fuzz {
namespace {

constexpr files::InodeId kSomeInode{2};
constexpr pool::Address kSomeAddress{pool::SegmentId{5}, 100};
constexpr std::uint64_t kExtentEnd = 50'000;

struct Parser {
  void (*parse)(ByteView);
  Bytes sample;
};

Bytes copy_of(ByteView bytes) { return {bytes.begin(), bytes.end()}; }

pool::SegmentEntry sample_entry(pool::SegmentKind kind) {
  return {.id = pool::SegmentId{5},
          .kind = kind,
          .size = 9000,
          .stripe = pool::StripeId{6},
          .nodes = {pool::NodeId{0}, pool::NodeId{1}}};
}

Parser envelope_parser() {
  return {[](ByteView bytes) {
            const auto opened = pool::open_envelope(bytes, pool::RecordKind::kRoot);
            if (!opened) throw Error(EBADMSG, "damaged");
            require(opened->body.size() < bytes.size(), "a body lies inside its envelope");
          },
          copy_of(pool::make_envelope(pool::RecordKind::kRoot, {}, bytes_of("body")).span())};
}

Parser root_parser() {
  pool::Root root{.history = {{1, 7, 3}, {2, 8, 9}},
                  .shard_size = pool::kMinShardSize,
                  .next_node = pool::NodeId{2},
                  .members = {{.path = "/d0"}, {.id = pool::NodeId{1}, .path = "/d1"}},
                  .journal_nodes = {pool::NodeId{1}},
                  .table_segments = {sample_entry(pool::SegmentKind::kTable)},
                  .changes = {sample_entry(pool::SegmentKind::kData)}};
  root.codes[{}] = {1, 2, 3};
  return {[](ByteView bytes) {
            const pool::Root parsed = pool::decode_root(bytes);
            const Bytes stored = pool::encode_root(parsed);
            require(pool::encode_root(pool::decode_root(stored)) == stored, "a root is stable");
            pool::has_forked(parsed, parsed);
          },
          pool::encode_root(root)};
}

Parser table_parser() {
  ByteWriter out;
  pool::write_entries(out, std::vector<pool::SegmentEntry>{sample_entry(pool::SegmentKind::kTree),
                                                           {pool::SegmentId{9}, true}});
  return {[](ByteView bytes) {
            ByteReader in(bytes);
            pool::read_entries(in);
          },
          out.take()};
}

Parser tree_node_parser() {
  index::Node leaf(0);
  leaf.insert(0, "a", bytes_of("one"));
  leaf.insert(1, "b", bytes_of("two"));
  return {[](ByteView bytes) {
            const index::Node node = index::Node::parse(copy_of(bytes));
            for (std::size_t i = 0; i < node.count(); ++i) {
              require(node.lower_bound(node.key(i)) == i, "a node finds its own keys");
              if (!node.is_leaf()) node.pointer(node.child_for(node.key(i)));
            }
          },
          copy_of(leaf.bytes())};
}

template <bool kSealed>
Parser extent_parser() {
  return {[](ByteView bytes) {
            const files::Extent extent = files::decode_extent(kExtentEnd, bytes, kSealed);
            const files::Extent part = extent.clip(extent.end() - 1, extent.end());
            require(part.live_bytes() <= extent.live_bytes(), "a part counts for no more");
            part.stored();
          },
          files::encode_extent({kExtentEnd - 9000, 9000, kSomeAddress, kSealed})};
}

Parser inode_parser() {
  files::Inode inode;
  inode.mode = S_IFREG | 0644;
  inode.links = 1;
  return {[](ByteView bytes) { files::encode_inode(files::decode_inode(kSomeInode, bytes)); },
          files::encode_inode(inode)};
}

Parser journal_parser() {
  files::RedoLog log;
  log.restart(kKiB);
  log.add(std::array<files::Redo, 3>{{{files::Redo::Kind::kPut, "key", bytes_of("value")},
                                      {files::Redo::Kind::kWrite, {}, bytes_of("data"), kSomeInode},
                                      {files::Redo::Kind::kPunch, {}, {}, kSomeInode, 1, 2}}});
  return {[](ByteView bytes) {
            for (ByteReader in(bytes); !in.done();) files::read_redo(in);
          },
          *log.take()};
}

Parser acl_parser() {
  ByteWriter out;
  out.u32(2);
  for (const std::uint16_t tag : std::array<std::uint16_t, 5>{0x01, 0x02, 0x04, 0x10, 0x20}) {
    out.u16(tag);
    out.u16(6);
    out.u32(1000);
  }
  return {[](ByteView bytes) {
            files::Acl acl(bytes);
            acl.set_permissions(acl.permissions());
            acl.encode();
          },
          out.take()};
}

// The costs that are allowed and slow would take all of the fuzzer's time.
bool is_slow_to_unlock(ByteView envelope) {
  if (envelope.size() < 4 || envelope[1] > 30) return false;
  const std::uint64_t work = (std::uint64_t{128} * envelope[2] * envelope[3]) << envelope[1];
  return work > 64 * kKiB && work <= 1024 * kMiB;
}

Parser key_envelope_parser() {
  return {
      [](ByteView bytes) {
        if (!is_slow_to_unlock(bytes)) crypt::unlock(bytes, bytes_of("secret"));
      },
      crypt::make_envelope(crypt::MasterKey::generate(), bytes_of("secret"), crypt::kCheapScrypt)};
}

crypt::Cipher& some_cipher() {
  static crypt::Cipher cipher(
      std::make_shared<crypt::MasterKey>(crypt::Secret(crypt::MasterKey::kSize)));
  return cipher;
}

const std::vector<Parser>& parsers() {
  static const files::Link link{"name", 3, kSomeInode, S_IFREG};
  static const files::Checkpoint checkpoint{{kSomeAddress, 200}};
  static const std::vector<Parser> all = {
      envelope_parser(),
      root_parser(),
      table_parser(),
      tree_node_parser(),
      extent_parser<false>(),
      extent_parser<true>(),
      inode_parser(),
      journal_parser(),
      acl_parser(),
      key_envelope_parser(),
      {[](ByteView bytes) { pool::ShardPlace::parse({}, text_of(bytes)); },
       copy_of(bytes_of("0000000100000005.3"))},
      {[](ByteView bytes) { files::parse_key(text_of(bytes)); },
       copy_of(bytes_of(files::xattr_key(kSomeInode, "user.a", 0)))},
      {[](ByteView bytes) { files::decode_entry(3, bytes); }, files::encode_entry(link)},
      {[](ByteView bytes) { files::decode_name("name", bytes); }, files::encode_name(link)},
      {[](ByteView bytes) { files::decode_summary(bytes); },
       files::encode_summary({kSomeInode, 1, 2})},
      {[](ByteView bytes) { files::unpack_checkpoint(bytes, nullptr); },
       files::pack_checkpoint(checkpoint, nullptr)},
      {[](ByteView bytes) { files::unpack_checkpoint(bytes, &some_cipher()); },
       files::pack_checkpoint(checkpoint, &some_cipher())},
  };
  return all;
}

bool run_records(ByteView input) {
  if (input.empty() || input[0] >= parsers().size()) return false;
  return succeeds([input] { parsers()[input[0]].parse(input.subspan(1)); });
}

std::vector<Bytes> records_seeds() {
  std::vector<Bytes> seeds;
  for (const Parser& parser : parsers()) seeds.push_back(tagged(seeds.size(), parser.sample));
  return seeds;
}

}  // namespace

Target records_target() { return {"records", run_records, records_seeds}; }

}  // namespace steinerfs::fuzz
