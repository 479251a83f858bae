#include "fs/pool/pool.h"

#include "fs/pool/health.h"
#include "fs/pool/open.h"

namespace steinerfs::pool {
namespace {

std::optional<SegmentUsage> usage_of(const Segment& segment, const Settings& settings) {
  const Stripe& stripe = segment.stripe;
  if (stripe.size == 0 ||
      (segment.kind != SegmentKind::kData && segment.kind != SegmentKind::kTree)) {
    return std::nullopt;
  }
  const Scheme& scheme = segment.written() ? stripe.scheme() : *settings.scheme(segment.kind);
  const std::uint64_t footprint =
      footprint_of(scheme.stripe_size(stripe.size), segment.kind, settings);
  return SegmentUsage{
      segment.id,
      segment.kind,
      stripe.size,
      segment.live,
      static_cast<std::uint32_t>(std::clamp<std::uint64_t>(footprint, stripe.size, UINT32_MAX)),
      segment.damaged};
}

}  // namespace

Pool::Pool(const std::vector<std::string>& paths, OpenOptions options)
    : parts_(std::make_unique<Parts>(std::move(options))) {
  Buffer::set_cache_limit(parts_->budget.kept_buffers);
  open_pool(*parts_, paths);
  parts_->keeper.start();
}

Pool::~Pool() {
  parts_->keeper.stop();
  parts_->prefetcher.stop();
  parts_->log.stop();
  parts_->members.release_all({parts_->options.patience.hedge, {}});
}

void Pool::begin_writing() { pool::begin_writing(*parts_, false); }

bool Pool::writing() const { return parts_->committer.writing(); }

void Pool::close() {
  if (writing()) {
    parts_->log.stop();
    const bool swept = parts_->keeper.finish();
    parts_->committer.end_epoch(swept && !parts_->table.has_uncommitted_shards());
  }
  parts_->keeper.stop();
  parts_->members.release_all({parts_->options.patience.hedge, {}});
}

const PoolId& Pool::id() const { return parts_->id; }

PoolStatus Pool::status() {
  parts_->members.check({parts_->options.patience.hedge, {}}, false);
  return status_of(*parts_);
}

Space Pool::space() {
  if (parts_->options.threads) parts_->meter.refresh();
  return parts_->meter.measure(parts_->log.backlog());
}

std::uint32_t Pool::segment_size(SegmentKind kind) const {
  return parts_->catalog.settings()->segment_size(kind);
}

Bytes Pool::key_envelope() const { return parts_->catalog.settings()->key_envelope; }

void Pool::set_key_envelope(Bytes envelope) {
  if (envelope.empty() || key_envelope().empty()) throw Error(EINVAL, "the pool is not encrypted");
  begin_writing();
  const auto swap_envelopes = [&](Settings& settings) { settings.key_envelope.swap(envelope); };
  parts_->catalog.edit(swap_envelopes);
  try {
    parts_->committer.commit();
  } catch (const Error&) {
    // Or a later commit would make the change that the caller was told had failed.
    parts_->catalog.edit(swap_envelopes);
    throw;
  }
  // The other slot still holds the old one.
  parts_->committer.commit();
}

void Pool::throttle() { parts_->log.throttle(); }

std::uint32_t Pool::room_in_segment(SegmentKind kind) const { return parts_->log.room(kind); }

Slot Pool::append(SegmentKind kind, std::uint32_t size) { return parts_->log.append(kind, size); }

void Pool::add_live(SegmentId segment, std::int64_t bytes) {
  parts_->table.add_live(segment, bytes);
}

std::vector<SegmentId> Pool::drop_dead(SegmentKind kind) {
  parts_->log.close_segment(kind);
  std::vector<SegmentId> dropped = parts_->table.drop_dead(kind);
  parts_->log.submit();
  return dropped;
}

Buffers Pool::read(Range range) { return parts_->reader.read(range); }

std::vector<Buffers> Pool::read(std::span<const Range> ranges) {
  return parts_->reader.read(ranges);
}

Buffer Pool::read_again(Range range, const std::function<bool(ByteView)>& accept) {
  return parts_->reader.read_again(range, accept);
}

void Pool::prefetch(Range range) { parts_->prefetcher.hint(range); }

std::vector<SegmentUsage> Pool::segments(SegmentId after, std::size_t limit) const {
  const std::shared_ptr<const Settings> settings = parts_->catalog.settings();
  std::vector<SegmentUsage> found;
  parts_->table.scan(Table::View::kReadable, after, [&](const Segment& segment) {
    if (found.size() >= limit) return false;
    if (const std::optional<SegmentUsage> usage = usage_of(segment, *settings))
      found.push_back(*usage);
    return true;
  });
  return found;
}

std::optional<SegmentUsage> Pool::segment(SegmentId id) const {
  const std::optional<Segment> found = parts_->table.find(id, Table::View::kReadable);
  return found ? usage_of(*found, *parts_->catalog.settings()) : std::nullopt;
}

std::vector<SegmentUsage> Pool::damaged_segments() const {
  std::vector<SegmentUsage> found;
  for (const SegmentId id : parts_->table.damaged()) {
    if (const std::optional<SegmentUsage> usage = segment(id)) found.push_back(*usage);
  }
  return found;
}

Bytes Pool::checkpoint_payload() const { return parts_->committer.root()->payload; }

std::vector<Bytes> Pool::unreplayed_journal() {
  std::vector<Bytes> records;
  for (const SegmentId id : parts_->table.journal_segments()) {
    const std::uint32_t size = parts_->table.find(id, Table::View::kStored).value().stripe.size;
    const Buffer bytes = join(read({{id, 0}, size}));
    for (ByteReader in(bytes.span()); !in.done();) {
      const ByteView record = in.sized();
      records.emplace_back(record.begin(), record.end());
    }
  }
  std::ranges::move(parts_->journal.records(), std::back_inserter(records));
  return records;
}

void Pool::begin_checkpoint(Bytes payload) {
  if (!writing()) throw Error(EROFS, "the pool is not open for writing");
  parts_->journal.set_needs_checkpoint(true);
  parts_->log.close_segment(SegmentKind::kData);
  parts_->log.close_segment(SegmentKind::kTree);
  parts_->table.prepare();
  parts_->log.submit();
  checkpoint_ = {std::move(payload), parts_->ids.next_segment()};
}

void Pool::finish_checkpoint() {
  parts_->log.flush(checkpoint_.end);
  if (!parts_->members.roster()->has_majority()) parts_->gate.look_soon();
  parts_->committer.commit_checkpoint(checkpoint_.payload);
}

std::size_t Pool::journal_capacity() const { return parts_->journal.capacity(); }

bool Pool::journal(ByteView record) { return parts_->journal.append(record); }

void Pool::tend() { parts_->keeper.tend(); }

}  // namespace steinerfs::pool
