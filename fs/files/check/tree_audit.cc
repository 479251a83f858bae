// One walk over the whole tree.

#include "fs/files/check/inode_audit.h"

namespace steinerfs::files {
namespace {

constexpr std::uint64_t kKeysPerReport = 4096;

// Gives each extent a summary of its own, so that the cleaner finds it again.
void rewrite_summaries(Transaction& transaction) {
  Volume& volume = transaction.volume();
  volume.last_written = {};
  for (std::optional<std::string> next = ""; next;) {
    const std::string from = *std::exchange(next, std::nullopt);
    Transaction batch(volume);
    std::uint64_t count = 0;
    walk_readable(volume, from, [&](index::Key key, ByteView value) {
      if (++count > kKeysPerReport) next = key;
      if (next || kind_of(key) != KeyKind::kExtent) return !next;
      const ParsedKey parsed = parse_key(key);
      const Extent extent = decode_extent(parsed.number, value, volume.cipher != nullptr);
      // The parts of one encrypted unit share an address, so each takes that of its first byte.
      const pool::Address address{extent.address.segment, extent.address.offset + extent.skip};
      if (!extent.is_lost()) {
        batch.put(summary_key(address), encode_summary({parsed.inode, extent.offset, extent.size}));
      }
      return true;
    });
    batch.apply(Transaction::Origin::kRecovery);
  }
}

class TreeAudit {
 public:
  TreeAudit(const Volume& volume, Findings& findings)
      : volume_(volume), findings_(findings), segments_(volume, findings) {}

  void run() {
    volume_.tree.walk({}, {.entry = std::bind_front(&TreeAudit::visit_entry, this),
                           .node = std::bind_front(&TreeAudit::visit_node, this),
                           .lost = std::bind_front(&TreeAudit::visit_lost, this)});
    if (!inode_) begin_inode(kRootInode);
    inode_->finish();
    segments_.finish();
    if (findings_.overlaps_lost_keys(keys_of(kNoInode, KeyKind::kSummary))) {
      findings_.add_problem(kNoInode, "the cleaner's summaries are incomplete", rewrite_summaries,
                            true);
    }
    check_inode_count();
  }

 private:
  index::Walk::Step visit_node(const index::Place& place) {
    ++findings_.totals.tree_nodes;
    segments_.count(place.range.start.segment, place.range.size);
    return index::Walk::Step::kEnter;
  }

  void visit_lost(const index::Place& place, const Error& error) {
    segments_.count(place.range.start.segment, -std::int64_t{place.range.size});
    findings_.add_lost_keys(place.bounds.low, place.bounds.high);
    findings_.cuts.emplace_back(place.bounds.low);
    findings_.add_problem(kNoInode, error.what(), nullptr);
  }

  bool visit_entry(index::Key key, ByteView value) {
    if (keys_++ % kKeysPerReport == 0) findings_.report_progress();
    if (kind_of(key) == KeyKind::kInode) ++inode_keys_;
    InodeId subject = kNoInode;
    try {
      const ParsedKey parsed = parse_key(key);
      subject = parsed.inode;
      check_entry(parsed, value);
    } catch (const Error& error) {
      findings_.add_lost_keys(key, key_after(key));
      findings_.add_problem(subject, error.what(), erasing(std::string(key)));
    }
    return true;
  }

  void check_entry(const ParsedKey& key, ByteView value) {
    if (key.kind == KeyKind::kSummary) {
      decode_summary(value);
    } else if (key.kind == KeyKind::kOrphan) {
      check_orphan(InodeId{key.number});
    } else {
      if (!inode_) begin_inode(kRootInode);
      if (inode_->id() != key.inode) begin_inode(key.inode);
      inode_->add(key, value);
    }
  }

  void begin_inode(InodeId id) {
    if (inode_) inode_->finish();
    inode_.emplace(volume_, findings_, segments_, id);
  }

  void check_orphan(InodeId id) {
    std::optional<Inode> inode;
    try {
      inode = volume_.find_inode(id);
    } catch (const Error&) {
      return;  // The walk will come to it.
    }
    if (inode && (inode->links == 0 || inode->trimming)) return;
    findings_.add_problem(id, "it is wrongly listed as an orphan", erasing(orphan_key(id)));
  }

  void check_inode_count() {
    const std::uint64_t error = inode_keys_ - volume_.inode_count;
    if (error == 0 || !findings_.cuts.empty()) return;
    findings_.add_problem(
        kNoInode,
        fmt::format("there are {} inodes, not {}", inode_keys_, volume_.inode_count.load()),
        [error](Transaction& transaction) { transaction.volume().inode_count += error; });
  }

  const Volume& volume_;
  Findings& findings_;
  SegmentAudit segments_;
  std::optional<InodeAudit> inode_;
  std::uint64_t keys_ = 0;
  std::uint64_t inode_keys_ = 0;
};

}  // namespace

void audit_tree(const Volume& volume, Findings& findings) { TreeAudit(volume, findings).run(); }

}  // namespace steinerfs::files
