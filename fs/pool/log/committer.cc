#include "fs/pool/log/committer.h"

#include "fs/base/random.h"
#include "fs/pool/log/table_store.h"
#include "fs/pool/log/write_stripe.h"
#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

void require_majority(std::span<const Member> members, const std::set<NodeId>& reached) {
  const auto count = std::ranges::count_if(
      members, [&](const Member& member) { return reached.contains(member.id); });
  if (2 * count > std::ssize(members)) return;
  throw Error(EIO, "only {} of {} nodes took a commit; bring the others back or repair the pool",
              count, members.size());
}

void describe_pool(Root& root, const Settings& settings, const Roster& roster,
                   Table::Commit& table) {
  root.reshaping = settings.reshaping;
  root.shard_size = settings.shard_size;
  root.last_scrub = settings.last_scrub;
  root.next_node = settings.next_node;
  for (const Seat& seat : roster.seats) {
    if (!seat.retired) root.members.push_back(seat.member);
  }
  table.schemes.insert(table.schemes.end(), {settings.data_scheme, settings.metadata_scheme});
  for (const auto& scheme : table.schemes) root.codes[scheme->id()] = scheme->stored_form();
  root.data_code = settings.data_scheme->id();
  root.metadata_code = settings.metadata_scheme->id();
  root.key_envelope = settings.key_envelope;
  root.table_segments = std::move(table.table_segments);
  root.changes = std::move(table.changes);
}

// A writer that was killed may have left its last root readable and not durable on every node, and
// the claim overwrites the only other. A node that fails here is found out by that write.
void sync_newest_slots(const Roster& roster, io::Deadline deadline) {
  std::vector<io::Call> calls;
  for (const Seat* seat : roster.present()) {
    const std::uint64_t serial = seat->records.slots.serial;
    if (serial == 0) continue;
    calls.push_back({seat->port, [serial](io::Port& port) {
                       port.node().open(kRootNames[serial % 2], io::OpenMode::kUpdate)->sync();
                     }});
  }
  io::call_all(std::move(calls), deadline);
}

}  // namespace

void Committer::adopt(std::shared_ptr<const Root> root, ByteView stored_form) {
  const std::scoped_lock lock(commit_mutex_, root_mutex_);
  parent_ = digest_of(stored_form);
  payload_ = root->payload;
  root_ = std::move(root);
}

std::shared_ptr<const Root> Committer::root() const {
  const std::lock_guard lock(root_mutex_);
  return root_;
}

void Committer::require_writing() const {
  if (!writing_) throw Error(EROFS, "the pool is not open for writing");
}

std::set<NodeId> Committer::write_slots(const Roster& roster,
                                        const std::function<void(RootSlots&)>& change) {
  std::vector<const Seat*> seats = roster.present();
  std::set<NodeId> reached;
  // A second try rewrites the whole slot through a new descriptor, so no failed sync is trusted.
  for (const bool last_try : {false, true}) {
    std::vector<io::Write> writes;
    std::vector<RootSlots> slots;
    for (const Seat* seat : seats) {
      change(slots.emplace_back(seat->records.slots));
      writes.push_back(slot_write(seat->port, {parts_.id, seat->id()}, slots.back()));
    }
    const std::vector<io::Outcome> outcomes = io::write_all(writes, parts_.deadline());
    parts_.members.edit([&](Roster& now) {
      for (std::size_t i = 0; i < seats.size(); ++i) {
        Seat* seat = now.find(seats[i]->id());
        if (!outcomes[i].ok() || seat->port != seats[i]->port) continue;
        seat->records.slots = slots[i];
        if (seat->records.unsound_slots > 0) --seat->records.unsound_slots;
      }
    });
    std::vector<const Seat*> again;
    std::vector<io::Call> reopenings;
    for (std::size_t i = 0; i < seats.size(); ++i) {
      if (outcomes[i].ok()) {
        reached.insert(seats[i]->id());
        continue;
      }
      if (outcomes[i].error != ETIMEDOUT && outcomes[i].error != ENOENT) {
        parts_.members.count(seats[i]->id(), {.write_errors = 1}, outcomes[i].message);
      }
      if (last_try || outcomes[i].error == ETIMEDOUT) {
        parts_.members.drop(seats[i]->port, outcomes[i]);
        continue;
      }
      again.push_back(seats[i]);
      reopenings.push_back(
          {seats[i]->port, [name = writes[i].name](io::Port& port) { port.forget(name); }});
    }
    io::call_all(std::move(reopenings), parts_.deadline());
    seats = std::move(again);
  }
  return reached;
}

void Committer::claim(std::uint32_t epoch) {
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  sync_newest_slots(*roster, parts_.deadline());
  require_majority(root_->members,
                   write_slots(*roster, [epoch](RootSlots& slots) { slots.claim = epoch; }));
}

void Committer::begin_epoch(bool forced) {
  const std::lock_guard lock(commit_mutex_);
  if (writing_) return;
  std::uint32_t epoch = root_->epoch().number;
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  for (const Seat& seat : roster->seats) epoch = std::max(epoch, seat.records.slots.claim);
  claim(++epoch);
  parts_.ids.begin_epoch(epoch);

  std::array<std::uint8_t, 8> writer{};
  fill_random(writer);
  history_ = root_->history;
  if (history_.size() == Root::kMostEpochs) history_.erase(history_.begin());
  history_.push_back({epoch, load_le<std::uint64_t>(writer.data()), root_->sequence() + 1, forced});
  attempt_ = 0;
  fold_journal();
  parts_.journal.set_needs_checkpoint(!parts_.table.journal_segments().empty());
  write_root();
  writing_ = true;
}

void Committer::fold_journal() {
  parts_.journal.pause();
  ByteWriter out;
  for (const Bytes& record : parts_.journal.records()) out.sized(record);
  if (out.size() > 0) write_own_segment(parts_, SegmentKind::kJournal, out.view());
  parts_.journal.begin_generation(history_.back().number);
}

void Committer::write_root(bool clean) {
  spill_table(parts_);
  // A node is sent only roots that know which shards it lacks, so the nodes are fixed first.
  const std::shared_ptr<const Roster> recipients = parts_.members.roster();
  Table::Commit table = parts_.table.begin_commit();
  const auto root = std::make_shared<Root>();
  root->history = history_;
  root->attempt = attempt_++;
  root->parent = parent_;
  root->opening = !writing_;
  root->clean = clean;
  root->payload = payload_;
  parts_.journal.describe(*root);
  describe_pool(*root, *parts_.catalog.settings(), *parts_.members.roster(), table);

  const auto stored_form = std::make_shared<const Bytes>(encode_root(*root));
  const std::set<NodeId> reached = write_slots(*recipients, [&](RootSlots& slots) {
    slots.claim = std::max(slots.claim, root->epoch().number);
    slots.root = stored_form;
  });
  try {
    require_majority(root_->members, reached);
    require_majority(root->members, reached);
  } catch (const Error&) {
    parts_.table.doom(table.doomed);
    throw;
  }

  ++history_.back().last_sequence;
  attempt_ = 0;
  parent_ = digest_of(*stored_form);
  {
    const std::lock_guard lock(root_mutex_);
    root_ = root;
  }
  parts_.journal.resume();
  delete_shards(parts_, table.doomed);
}

void Committer::commit() {
  const std::lock_guard lock(commit_mutex_);
  require_writing();
  write_root();
}

void Committer::commit_with_new_journal() {
  const std::lock_guard lock(commit_mutex_);
  require_writing();
  fold_journal();
  write_root();
}

void Committer::commit_checkpoint(Bytes payload) {
  const std::lock_guard lock(commit_mutex_);
  require_writing();
  parts_.table.apply();
  payload_ = std::move(payload);
  parts_.journal.begin_generation(history_.back().number);
  write_root();
  parts_.journal.set_needs_checkpoint(false);
}

void Committer::end_epoch(bool swept) {
  const std::lock_guard lock(commit_mutex_);
  if (!writing_) return;
  parts_.journal.set_needs_checkpoint(true);
  if (!parts_.journal.empty()) fold_journal();
  // Once for each slot: the first lets the last shards go, and rot in one slot undoes nothing.
  write_root();
  write_root(swept);
  writing_ = false;

  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  std::vector<io::Call> removals;
  for (const Seat* seat : roster->present())
    removals.push_back(io::removal(seat->port, kJournalName));
  io::call_all(std::move(removals), parts_.deadline());
}

}  // namespace steinerfs::pool
