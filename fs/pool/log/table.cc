#include "fs/pool/log/table.h"

namespace steinerfs::pool {

const Table::Row* Table::row(SegmentId id) const {
  const auto found = std::ranges::lower_bound(rows_, id, {}, &Row::id);
  return found != rows_.end() && found->id() == id && found->in(View::kStored) ? &*found : nullptr;
}

Table::Row* Table::row(SegmentId id) { return const_cast<Row*>(std::as_const(*this).row(id)); }

Table::Row& Table::insert(SegmentId id) {
  if (erased_rows_ > rows_.size() / 4) {
    std::erase_if(rows_, [](const Row& old) { return old.stage == Stage::kErased; });
    erased_rows_ = 0;
  }
  const auto place = std::ranges::lower_bound(rows_, id, {}, &Row::id);
  if (place == rows_.end() || place->id() != id) return *rows_.insert(place, Row{{id}});
  if (place->stage == Stage::kErased) --erased_rows_;
  count(place->segment, -1);
  return *place = Row{{id}};
}

void Table::erase(Row& gone) {
  note_change(gone);
  count(gone.segment, -1);
  if (gone.segment.written()) doom_unless_kept(gone.segment.stripe, {});
  gone = {.segment = {gone.id()}, .stage = Stage::kErased};
  ++erased_rows_;
}

void Table::note_change(const Row& changed) {
  if (changed.stage == Stage::kCommitted && changed.segment.kind != SegmentKind::kTable) {
    changed_.insert(changed.id());
  }
}

Tally::OfKind* Table::tally_of(SegmentKind kind) {
  if (kind == SegmentKind::kData) return &tally_.data;
  return kind == SegmentKind::kTree ? &tally_.tree : nullptr;
}

void Table::count(const Segment& segment, int sign) {
  const auto list = [&](std::set<SegmentId>& ids, bool belongs) {
    if (belongs && sign > 0) ids.insert(segment.id);
    if (belongs && sign < 0) ids.erase(segment.id);
  };
  list(table_segments_, segment.kind == SegmentKind::kTable);
  list(journal_segments_, segment.kind == SegmentKind::kJournal);
  list(damaged_, segment.damaged);
  Tally::OfKind* tally = tally_of(segment.kind);
  if (tally != nullptr) tally->live += sign * std::int64_t{segment.live};
  if (!segment.written()) return;

  const Stripe& stripe = segment.stripe;
  for (std::size_t position = 0; position < stripe.width(); ++position) {
    const std::uint64_t change = sign * stripe.shard_size(position);
    NodeLoad& load = loads_[stripe.node(position)];
    (stripe.lacks(position) ? load.missing : load.stored) += change;
    if (tally != nullptr) tally->disk_bytes += change;
  }
  SchemeUse& use = scheme_uses_[stripe.scheme().id()];
  use = {stripe.layout->scheme, use.segments + sign};
  if (use.segments == 0) scheme_uses_.erase(stripe.scheme().id());
}

void Table::doom_unless_kept(const Stripe& old, const Stripe& kept) {
  for (std::size_t position = 0; position < old.width(); ++position) {
    if (kept.id != old.id || kept.node(position) != old.node(position)) {
      doomed_.insert(old.place(position));
    }
  }
}

void Table::put(const Segment& segment) {
  const std::lock_guard lock(mutex_);
  Row& added = insert(segment.id);
  added = {segment, segment.live, Stage::kCommitted};
  count(segment, +1);
  if (segment.live == 0 && tally_of(segment.kind) != nullptr) maybe_dead_.insert(segment.id);
  if (segment.kind == SegmentKind::kJournal) note_change(added);
}

void Table::erase(SegmentId id) {
  const std::lock_guard lock(mutex_);
  if (Row* gone = row(id)) erase(*gone);
}

void Table::finish_loading(std::set<SegmentId> unspilled) {
  const std::lock_guard lock(mutex_);
  changed_ = std::move(unspilled);
  doomed_.clear();
}

void Table::open(SegmentId id, SegmentKind kind) {
  const std::lock_guard lock(mutex_);
  insert(id).segment.kind = kind;
}

void Table::seal(SegmentId id, std::uint32_t size) {
  const std::lock_guard lock(mutex_);
  row(id)->segment.stripe.size = size;
  touched_.insert(id);
  maybe_dead_.insert(id);
}

void Table::add_live(SegmentId id, std::int64_t bytes) {
  const std::lock_guard lock(mutex_);
  Row* found = row(id);
  // A damaged tree may name segments that are gone, or release more than they hold.
  if (found == nullptr || found->dropped || tally_of(found->segment.kind) == nullptr) return;
  Segment& segment = found->segment;
  bytes = std::clamp<std::int64_t>(bytes, -std::int64_t{segment.live}, UINT32_MAX - segment.live);
  segment.live = static_cast<std::uint32_t>(segment.live + bytes);
  tally_of(segment.kind)->live += bytes;
  touched_.insert(id);
  if (segment.live == 0) maybe_dead_.insert(id);
}

std::vector<SegmentId> Table::drop_dead(SegmentKind kind) {
  const std::lock_guard lock(mutex_);
  std::vector<SegmentId> dropped;
  std::erase_if(maybe_dead_, [&](SegmentId id) {
    Row* found = row(id);
    if (found == nullptr || found->segment.live > 0 || found->dropped) return true;
    if (found->segment.kind != kind || found->segment.stripe.size == 0) return false;
    dropped.push_back(id);
    found->dropped = true;
    touched_.insert(id);
    if (found->stage == Stage::kFresh) erase(*found);
    return true;
  });
  return dropped;
}

void Table::prepare() {
  const std::lock_guard lock(mutex_);
  for (const SegmentId id : std::exchange(touched_, {})) {
    Row* found = row(id);
    if (found == nullptr) continue;
    if (found->dropped && found->stage != Stage::kCommitted) {
      erase(*found);
      continue;
    }
    if (found->stage == Stage::kFresh) found->stage = Stage::kPrepared;
    prepared_[id] = found->dropped ? std::nullopt : std::optional(found->segment.live);
  }
}

void Table::apply() {
  const std::lock_guard lock(mutex_);
  for (const auto& [id, live] : std::exchange(prepared_, {})) {
    Row* found = row(id);
    if (found == nullptr) continue;
    if (!live) {
      erase(*found);
      continue;
    }
    found->stage = Stage::kCommitted;
    found->committed_live = *live;
    note_change(*found);
  }
  // The checkpoint includes what they hold.
  while (!journal_segments_.empty()) erase(*row(*journal_segments_.begin()));
}

std::optional<Segment> Table::find(SegmentId id, View view) const {
  const std::lock_guard lock(mutex_);
  const Row* found = row(id);
  if (found == nullptr || !found->in(view)) return std::nullopt;
  return found->segment;
}

void Table::scan(View view, SegmentId after,
                 const std::function<bool(const Segment&)>& visit) const {
  const std::lock_guard lock(mutex_);
  for (auto next = std::ranges::upper_bound(rows_, after, {}, &Row::id); next != rows_.end();
       ++next) {
    if (next->in(view) && !visit(next->segment)) return;
  }
}

std::vector<SegmentId> Table::select(const std::function<bool(const Segment&)>& wanted) const {
  std::vector<SegmentId> ids;
  scan(View::kStored, {}, [&](const Segment& segment) {
    if (segment.written() && wanted(segment)) ids.push_back(segment.id);
    return true;
  });
  return ids;
}

std::vector<SegmentId> Table::damaged() const {
  const std::lock_guard lock(mutex_);
  return {damaged_.begin(), damaged_.end()};
}

std::vector<SegmentId> Table::table_segments() const {
  const std::lock_guard lock(mutex_);
  return {table_segments_.begin(), table_segments_.end()};
}

std::vector<SegmentId> Table::journal_segments() const {
  const std::lock_guard lock(mutex_);
  return {journal_segments_.begin(), journal_segments_.end()};
}

bool Table::update(SegmentId id, const std::function<void(Segment&)>& change) {
  const std::lock_guard lock(mutex_);
  Row* found = row(id);
  if (found == nullptr) return false;
  const Segment old = found->segment;
  count(old, -1);
  change(found->segment);
  const Stripe& now = found->segment.stripe;
  count(found->segment, +1);
  if (old.written()) doom_unless_kept(old.stripe, now);
  // A shard may move back to where it was before a commit deleted it there.
  for (std::size_t position = 0; position < now.width(); ++position)
    doomed_.erase(now.place(position));
  note_change(*found);
  return true;
}

Tally Table::tally() const {
  const std::lock_guard lock(mutex_);
  return tally_;
}

std::map<NodeId, NodeLoad> Table::loads() const {
  const std::lock_guard lock(mutex_);
  return loads_;
}

std::vector<std::shared_ptr<const Scheme>> Table::used_schemes() const {
  std::vector<std::shared_ptr<const Scheme>> used;
  used.reserve(scheme_uses_.size());
  for (const auto& [id, use] : scheme_uses_) used.push_back(use.scheme);
  return used;
}

std::vector<std::shared_ptr<const Scheme>> Table::schemes() const {
  const std::lock_guard lock(mutex_);
  return used_schemes();
}

std::size_t Table::size() const {
  const std::lock_guard lock(mutex_);
  return rows_.size() - erased_rows_;
}

bool Table::has_uncommitted_shards() const {
  const std::lock_guard lock(mutex_);
  return std::ranges::any_of(rows_, [](const Row& each) {
    return each.segment.written() && each.stage != Stage::kCommitted;
  });
}

void Table::doom(std::span<const ShardPlace> shards) {
  const std::lock_guard lock(mutex_);
  doomed_.insert(shards.begin(), shards.end());
}

std::vector<ShardPlace> Table::doomed() const {
  const std::lock_guard lock(mutex_);
  return {doomed_.begin(), doomed_.end()};
}

SegmentEntry Table::entry_of(const Row& committed) {
  const Segment& segment = committed.segment;
  const Stripe& stripe = segment.stripe;
  return {.id = segment.id,
          .kind = segment.kind,
          .damaged = segment.damaged,
          .size = stripe.size,
          .live = committed.committed_live,
          .stripe = stripe.id,
          .code = stripe.scheme().id(),
          .missing = stripe.missing,
          .nodes = stripe.layout->nodes};
}

std::vector<SegmentEntry> Table::change_entries() const {
  std::vector<SegmentEntry> entries;
  entries.reserve(changed_.size());
  for (const SegmentId id : changed_) {
    const Row* found = row(id);
    entries.push_back(found != nullptr ? entry_of(*found) : SegmentEntry{id, true});
  }
  return entries;
}

Table::Commit Table::begin_commit() {
  const std::lock_guard lock(mutex_);
  Commit commit{{}, change_entries(), used_schemes(), {doomed_.begin(), doomed_.end()}};
  for (const SegmentId id : table_segments_) commit.table_segments.push_back(entry_of(*row(id)));
  doomed_.clear();
  return commit;
}

std::size_t Table::change_count() const {
  const std::lock_guard lock(mutex_);
  return changed_.size();
}

std::vector<SegmentEntry> Table::take_changes() {
  const std::lock_guard lock(mutex_);
  std::vector<SegmentEntry> entries = change_entries();
  changed_.clear();
  return entries;
}

void Table::restore_changes(std::span<const SegmentEntry> changes) {
  const std::lock_guard lock(mutex_);
  for (const SegmentEntry& entry : changes) changed_.insert(entry.id);
}

std::vector<SegmentEntry> Table::committed_entries(SegmentId after, std::size_t limit) const {
  const std::lock_guard lock(mutex_);
  std::vector<SegmentEntry> entries;
  for (auto next = std::ranges::upper_bound(rows_, after, {}, &Row::id);
       next != rows_.end() && entries.size() < limit; ++next) {
    if (next->stage == Stage::kCommitted && next->segment.kind != SegmentKind::kTable) {
      entries.push_back(entry_of(*next));
    }
  }
  return entries;
}

}  // namespace steinerfs::pool
