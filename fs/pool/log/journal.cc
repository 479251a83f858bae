#include "fs/pool/log/journal.h"

#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

// The blob grows in steps of zeros, so that most syncs need not change its filesystem's metadata.
constexpr std::uint64_t kJournalStep = 128 * kKiB;
// epoch:u32 generation:u64 offset:u32 size:u32
constexpr std::size_t kJournalFieldsSize = 20;
constexpr NodeId kAnyNode{UINT32_MAX};

struct JournalCopy {
  Buffer bytes;  // zeros where it could not be read
  bool read_whole = true;
};

JournalCopy read_journal_copy(io::Node& node, std::uint64_t limit) {
  std::shared_ptr<io::Blob> blob;
  try {
    blob = node.open(kJournalName, io::OpenMode::kRead);
  } catch (const Error& error) {
    if (error.code() == ENOENT) return {};
    throw;
  }
  JournalCopy copy{Buffer(std::min(limit, blob->size() / kBlockSize * kBlockSize))};
  const auto read = [&](std::uint64_t offset, std::size_t size) {
    const ByteSpan part = copy.bytes.span().subspan(offset, size);
    try {
      blob->read(offset, part);
      return true;
    } catch (const Error&) {
      std::ranges::fill(part, 0);
      return false;
    }
  };
  for (std::uint64_t step = 0; step < copy.bytes.size(); step += kJournalStep) {
    const std::uint64_t end = std::min<std::uint64_t>(step + kJournalStep, copy.bytes.size());
    if (read(step, end - step)) continue;
    for (std::uint64_t offset = step; offset < end; offset += kBlockSize) {
      copy.read_whole = read(offset, kBlockSize) && copy.read_whole;
    }
  }
  return copy;
}

std::optional<ByteView> journal_record_at(ByteView copy, std::uint64_t offset, const PoolId& pool,
                                          const Root& root) {
  if (offset >= copy.size()) return std::nullopt;
  const std::optional<Envelope> entry = open_envelope(copy.subspan(offset), RecordKind::kJournal);
  if (!entry || entry->identity.pool != pool) return std::nullopt;
  ByteReader fields(entry->body);
  if (fields.u32() != root.epoch().number || fields.u64() != root.journal_generation ||
      fields.u32() != offset) {
    return std::nullopt;
  }
  return fields.raw(fields.u32());
}

std::uint64_t journal_entry_size(std::size_t record_size) {
  return round_up(kEnvelopeOverhead + kJournalFieldsSize + record_size, kBlockSize);
}

}  // namespace

void Journal::recover(const Root& root) {
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  const std::uint64_t limit = parts_.catalog.settings()->journal_size();
  std::vector<io::Call> calls;
  std::vector<std::pair<NodeId, std::shared_ptr<JournalCopy>>> copies;
  for (const NodeId node : root.journal_nodes) {
    if (root.clean || !roster->port(node)) continue;
    const auto copy = std::make_shared<JournalCopy>();
    calls.push_back({roster->port(node), [copy, limit](io::Port& port) {
                       *copy = read_journal_copy(port.node(), limit);
                     }});
    copies.emplace_back(node, copy);
  }
  const std::vector<io::Outcome> outcomes = io::call_all(std::move(calls), parts_.deadline());
  bool readable = root.clean || root.journal_nodes.empty();
  for (std::size_t i = 0; i < copies.size(); ++i) {
    if (!outcomes[i].ok()) copies[i].second = std::make_shared<JournalCopy>(JournalCopy{{}, false});
    readable = readable || copies[i].second->read_whole;
  }

  std::vector<Bytes> records;
  std::set<NodeId> damaged;
  // The last entry may have been cut off, which is no damage.
  std::set<NodeId> lack_the_last;
  for (std::uint64_t offset = 0;; offset += journal_entry_size(records.back().size())) {
    std::optional<ByteView> record;
    std::set<NodeId> lack_this;
    for (const auto& [node, copy] : copies) {
      if (const auto found = journal_record_at(copy->bytes.span(), offset, parts_.id, root)) {
        record = found;
      } else {
        lack_this.insert(node);
      }
    }
    if (!record) break;
    records.emplace_back(record->begin(), record->end());
    damaged.merge(std::exchange(lack_the_last, std::move(lack_this)));
  }

  const std::scoped_lock lock(append_mutex_, state_mutex_);
  generation_ = root.journal_generation;
  records_ = std::move(records);
  damaged_copies_ = std::move(damaged);
  readable_ = readable;
}

bool Journal::readable() const {
  const std::lock_guard lock(state_mutex_);
  return readable_;
}

std::set<NodeId> Journal::damaged_copies() const {
  const std::lock_guard lock(state_mutex_);
  return damaged_copies_;
}

std::vector<Bytes> Journal::records() const {
  const std::lock_guard lock(state_mutex_);
  return records_;
}

bool Journal::empty() const {
  const std::lock_guard lock(state_mutex_);
  return records_.empty();
}

std::size_t Journal::capacity() const {
  return parts_.catalog.settings()->journal_size() - kBlockSize;
}

bool Journal::append(ByteView record) {
  const std::lock_guard appending(append_mutex_);
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  const std::uint64_t limit = parts_.catalog.settings()->journal_size();
  const std::uint64_t end = end_ + journal_entry_size(record.size());
  const auto is_away = [&](NodeId node) { return !roster->port(node); };
  if (paused_ || needs_checkpoint_ || end > limit || nodes_.empty() ||
      std::ranges::any_of(nodes_, is_away) || !roster->has_majority()) {
    return false;
  }

  ByteWriter body;
  body.u32(epoch_);
  body.u64(generation_);
  body.u32(static_cast<std::uint32_t>(end_));
  body.u32(static_cast<std::uint32_t>(record.size()));
  body.raw(record);
  Buffers pieces = {make_envelope(RecordKind::kJournal, {parts_.id, kAnyNode}, body.view())};
  const std::uint64_t allocated =
      std::max(allocated_, std::min(limit, round_up(end, kJournalStep)));
  if (allocated > std::max(allocated_, end)) {
    std::ranges::fill(pieces.emplace_back(allocated - end).span(), 0);
  }
  std::vector<io::Write> writes;
  writes.reserve(nodes_.size());
  for (const NodeId node : nodes_) {
    writes.push_back({roster->port(node), kJournalName, io::WriteMode::kInPlace, pieces, end_});
  }
  const std::vector<io::Outcome> outcomes = io::write_all(writes, parts_.deadline());

  const std::lock_guard lock(state_mutex_);
  for (std::size_t i = 0; i < writes.size(); ++i) {
    if (outcomes[i].ok()) continue;
    // The checkpoint that follows finds out what is wrong with the node.
    needs_checkpoint_ = true;
    failed_.insert(nodes_[i]);
    writes[i].port->post([port = writes[i].port] { port->forget(kJournalName); });
    if (outcomes[i].error == ETIMEDOUT) parts_.members.drop(writes[i].port, outcomes[i]);
  }
  if (needs_checkpoint_) return false;
  records_.emplace_back(record.begin(), record.end());
  end_ = end;
  allocated_ = allocated;
  return true;
}

void Journal::set_needs_checkpoint(bool needs) {
  const std::scoped_lock lock(append_mutex_, state_mutex_);
  needs_checkpoint_ = needs;
}

void Journal::pause() {
  const std::scoped_lock lock(append_mutex_, state_mutex_);
  paused_ = true;
}

void Journal::resume() {
  const std::scoped_lock lock(append_mutex_, state_mutex_);
  paused_ = false;
}

std::vector<NodeId> Journal::choose_nodes() const {
  const std::shared_ptr<const Settings> settings = parts_.catalog.settings();
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  std::vector<Site> sites = sites_of(*roster, parts_.table.loads());
  std::erase_if(sites, [](const Site& site) { return !site.present; });
  const std::size_t copies = std::min(sites.size(), settings->data_scheme->code().tolerance() + 1);
  std::map<std::size_t, std::size_t> in_domain;
  std::vector<NodeId> nodes;
  while (nodes.size() < copies) {
    // Apart before all else; then sound and prompt; then as before, since the blob is there.
    const auto best = std::ranges::max_element(sites, {}, [&](const Site& site) {
      return std::tuple(kMaxNodes - in_domain[site.domain], !failed_.contains(site.node),
                        !roster->port(site.node)->is_slow(),
                        std::ranges::find(nodes_, site.node) != nodes_.end(), site.room);
    });
    nodes.push_back(best->node);
    ++in_domain[best->domain];
    sites.erase(best);
  }
  std::ranges::sort(nodes);
  return nodes;
}

void Journal::begin_generation(std::uint32_t epoch) {
  const std::scoped_lock lock(append_mutex_, state_mutex_);
  const std::vector<NodeId> nodes = choose_nodes();
  if (nodes != nodes_ || !failed_.empty()) allocated_ = 0;
  nodes_ = nodes;
  epoch_ = epoch;
  ++generation_;
  end_ = 0;
  records_.clear();
  failed_.clear();
  damaged_copies_.clear();
  readable_ = paused_ = true;
}

void Journal::describe(Root& root) const {
  const std::lock_guard lock(state_mutex_);
  root.journal_generation = generation_;
  root.journal_nodes = nodes_;
}

}  // namespace steinerfs::pool
