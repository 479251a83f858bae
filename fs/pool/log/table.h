#pragma once

#include <deque>
#include <functional>
#include <map>
#include <set>

#include "fs/pool/stripes/stripe.h"

namespace steinerfs::pool {

struct Segment {
  SegmentId id{};
  Stripe stripe;  // its size is 0 until it is sealed, and its layout null until it is written
  std::uint32_t live = 0;
  SegmentKind kind{};
  bool damaged = false;

  bool written() const { return stripe.layout != nullptr; }
};

// Sums over the table, kept up to date.
struct Tally {
  struct OfKind {
    std::uint64_t disk_bytes = 0;
    std::uint64_t live = 0;
  };
  OfKind data;
  OfKind tree;
};

struct NodeLoad {
  std::uint64_t stored = 0;
  std::uint64_t missing = 0;
};

// Every segment: where it is, how much of it is live, and how far it has got towards a commit.
//
// Two histories run side by side. Where shards are is the pool's own knowledge, and any commit
// takes the latest. Which segments exist and what is live in them must match the payload, so a
// commit takes those as of the last checkpoint. Thread-safe.
class Table {
 public:
  // Adds or replaces a segment that the next commit includes as it is.
  void put(const Segment& segment);
  void erase(SegmentId id);
  // After the stored table is put: only `unspilled` differ from the table segments.
  void finish_loading(std::set<SegmentId> unspilled);

  void open(SegmentId id, SegmentKind kind);
  void seal(SegmentId id, std::uint32_t size);
  void add_live(SegmentId id, std::int64_t bytes);
  std::vector<SegmentId> drop_dead(SegmentKind kind);
  // The two halves of a checkpoint. A second prepare() adds to one that was never applied.
  void prepare();
  void apply();

  // A dropped segment lasts until a checkpoint says so, and only repair should still see it.
  enum class View { kReadable, kStored };
  std::optional<Segment> find(SegmentId id, View view) const;
  // In order, from above `after`, while `visit` returns true. It must not call the table.
  void scan(View view, SegmentId after, const std::function<bool(const Segment&)>& visit) const;
  // The written segments that `wanted` accepts.
  std::vector<SegmentId> select(const std::function<bool(const Segment&)>& wanted) const;
  std::vector<SegmentId> damaged() const;
  std::vector<SegmentId> table_segments() const;
  std::vector<SegmentId> journal_segments() const;
  // Changes a segment's stripe or its damaged mark, and dooms the shards that this leaves out.
  // False if the segment is gone.
  bool update(SegmentId id, const std::function<void(Segment&)>& change);

  Tally tally() const;
  std::map<NodeId, NodeLoad> loads() const;
  std::vector<std::shared_ptr<const Scheme>> schemes() const;
  std::size_t size() const;
  // Whether shards were written that no commit lists.
  bool has_uncommitted_shards() const;

  // Doomed shards are deleted after the next commit, until which a root may point to them.
  void doom(std::span<const ShardPlace> shards);
  std::vector<ShardPlace> doomed() const;

  struct Commit {
    std::vector<SegmentEntry> table_segments;
    std::vector<SegmentEntry> changes;
    std::vector<std::shared_ptr<const Scheme>> schemes;
    std::vector<ShardPlace> doomed;  // now the caller's to delete, or to doom again
  };
  Commit begin_commit();

  // For moving changes out of the root and into table segments.
  std::size_t change_count() const;
  std::vector<SegmentEntry> take_changes();
  void restore_changes(std::span<const SegmentEntry> changes);
  std::vector<SegmentEntry> committed_entries(SegmentId after, std::size_t limit) const;

 private:
  enum class Stage : std::uint8_t { kFresh, kPrepared, kCommitted, kErased };
  struct Row {
    Segment segment;
    std::uint32_t committed_live = 0;
    Stage stage = Stage::kFresh;
    bool dropped = false;

    SegmentId id() const { return segment.id; }
    bool in(View view) const {
      return stage != Stage::kErased && (view == View::kStored || !dropped);
    }
  };
  struct SchemeUse {
    std::shared_ptr<const Scheme> scheme;
    std::size_t segments = 0;
  };

  // These need the lock.
  const Row* row(SegmentId id) const;
  Row* row(SegmentId id);
  Row& insert(SegmentId id);
  void erase(Row& row);
  void note_change(const Row& row);
  void count(const Segment& segment, int sign);
  Tally::OfKind* tally_of(SegmentKind kind);
  void doom_unless_kept(const Stripe& old, const Stripe& kept);
  std::vector<SegmentEntry> change_entries() const;
  std::vector<std::shared_ptr<const Scheme>> used_schemes() const;
  static SegmentEntry entry_of(const Row& row);

  mutable std::mutex mutex_;
  std::deque<Row> rows_;  // by id
  std::size_t erased_rows_ = 0;

  std::set<SegmentId> touched_;  // since prepare()
  std::set<SegmentId> maybe_dead_;
  // The live count at prepare(), or nothing for a segment that was dropped by then.
  std::map<SegmentId, std::optional<std::uint32_t>> prepared_;
  std::set<SegmentId> changed_;  // since the last table segment
  std::set<SegmentId> table_segments_;
  std::set<SegmentId> journal_segments_;
  std::set<SegmentId> damaged_;
  std::set<ShardPlace> doomed_;

  Tally tally_;
  std::map<NodeId, NodeLoad> loads_;
  std::map<CodeId, SchemeUse> scheme_uses_;
};

}  // namespace steinerfs::pool
