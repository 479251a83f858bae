#include "fs/pool/log/log.h"

#include "fs/pool/log/write_stripe.h"
#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

// One encodes while the other waits for the disks.
constexpr std::size_t kWriterThreads = 2;

}  // namespace

void Log::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  queued_.notify_all();
  for (std::thread& writer : writers_) writer.join();
  writers_.clear();
}

void Log::start_writing() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(writing_, true) || !parts_.options.threads) return;
  for (std::size_t i = 0; i < kWriterThreads; ++i) writers_.emplace_back(&Log::run_writer, this);
}

const Log::Entry* Log::first(State state, std::optional<SegmentKind> kind) const {
  const auto found = std::ranges::find_if(held_, [&](const Entry& entry) {
    return entry.second.state == state && kind.value_or(entry.second.kind) == entry.second.kind;
  });
  return found == held_.end() ? nullptr : &*found;
}

Log::Entry* Log::first(State state, std::optional<SegmentKind> kind) {
  return const_cast<Entry*>(std::as_const(*this).first(state, kind));
}

std::uint32_t Log::room(SegmentKind kind) const {
  const std::lock_guard lock(mutex_);
  const Entry* open = first(State::kOpen, kind);
  const auto left =
      open ? static_cast<std::uint32_t>(open->second.buffer.size()) - open->second.size : 0;
  return left > 0 ? left : parts_.catalog.settings()->segment_size(kind);
}

Slot Log::append(SegmentKind kind, std::uint32_t size) {
  std::unique_lock lock(mutex_);
  Entry* open = first(State::kOpen, kind);
  if (open == nullptr || size > open->second.buffer.size() - open->second.size) {
    lock.unlock();
    if (close_segment(kind)) submit();
    // A reshape may have shrunk the segments since the caller asked for their size.
    Buffer buffer(std::max(size, parts_.catalog.settings()->segment_size(kind)));
    const SegmentId id = parts_.ids.next_segment();
    parts_.table.open(id, kind);
    lock.lock();
    open = &*held_.emplace(id, Held{kind, std::move(buffer)}).first;
  }
  const std::uint32_t offset = std::exchange(open->second.size, open->second.size + size);
  return {{open->first, offset}, open->second.buffer.span().subspan(offset, size)};
}

bool Log::close_segment(SegmentKind kind) {
  const std::lock_guard lock(mutex_);
  Entry* open = first(State::kOpen, kind);
  if (open == nullptr || open->second.size == 0) return false;
  open->second.state = State::kClosed;
  parts_.table.seal(open->first, open->second.size);
  return true;
}

void Log::submit() {
  std::unique_lock lock(mutex_);
  std::erase_if(held_, [&](const Entry& entry) {
    return entry.second.state != State::kWriting &&
           !parts_.table.find(entry.first, Table::View::kStored);
  });
  while (Entry* closed = first(State::kClosed)) closed->second.state = State::kQueued;
  settled_.notify_all();
  start_queued(lock);
}

void Log::start_queued(std::unique_lock<std::mutex>& lock) {
  queued_.notify_all();
  if (parts_.options.threads || !writing_) return;
  while (Entry* queued = first(State::kQueued)) write(*queued, lock);
}

void Log::write(Entry& entry, std::unique_lock<std::mutex>& lock) {
  const SegmentId id = entry.first;
  Held& held = entry.second;
  held.state = State::kWriting;
  const Buffer data = held.buffer.slice(0, held.size);
  lock.unlock();
  io::Outcome outcome;
  try {
    const Ids::Ticket ticket(parts_.ids);
    const Stripe stripe = write_stripe(parts_, id, held.kind, data);
    if (!parts_.table.update(id, [&](Segment& segment) { segment.stripe = stripe; })) {
      delete_shards(parts_, shards_of(stripe));
    }
  } catch (const Error& error) {
    outcome = {error.code(), error.what()};
  } catch (const std::bad_alloc&) {
    outcome = {ENOMEM, "out of memory"};
  }
  lock.lock();
  if (outcome.ok()) {
    held_.erase(id);
  } else {
    if (2 * data.size() < held.buffer.size()) held.buffer = Buffer::copy_of(data.span());
    held.state = State::kStuck;
    held.failure = std::move(outcome);
  }
  settled_.notify_all();
}

void Log::run_writer() {
  std::unique_lock lock(mutex_);
  for (;;) {
    queued_.wait(lock, [this] { return stopping_ || first(State::kQueued) != nullptr; });
    if (stopping_) return;
    write(*first(State::kQueued), lock);
  }
}

bool Log::requeue_stuck() {
  bool any = false;
  for (; Entry* stuck = first(State::kStuck); any = true) stuck->second.state = State::kQueued;
  return any;
}

void Log::retry_stuck() {
  std::unique_lock lock(mutex_);
  if (requeue_stuck()) start_queued(lock);
}

void Log::throttle() {
  const std::uint64_t limit = std::uint64_t{parts_.catalog.settings()->data_segment_size} * 3 / 2;
  std::unique_lock lock(mutex_);
  if (!writing_) return;
  settled_.wait(lock, [&] {
    std::uint64_t in_flight = 0;
    for (const auto& [id, held] : held_) {
      if (held.state == State::kQueued || held.state == State::kWriting) in_flight += held.size;
    }
    return in_flight <= limit;
  });
  if (const Entry* stuck = first(State::kStuck)) {
    const SegmentId end{number(stuck->first) + 1};
    lock.unlock();
    flush(end);
  }
}

void Log::flush(SegmentId end) {
  std::unique_lock lock(mutex_);
  const auto any_below = [&](State state) {
    const Entry* entry = first(state);
    return entry != nullptr && entry->first < end;
  };
  for (const bool last_try : {false, true}) {
    start_queued(lock);
    settled_.wait(lock, [&] { return !any_below(State::kQueued) && !any_below(State::kWriting); });
    if (!any_below(State::kStuck)) return;
    if (last_try) break;
    // Nodes may have come back, or got room.
    lock.unlock();
    parts_.gate.look_soon();
    parts_.members.check({parts_.options.patience.hedge, {}}, false);
    lock.lock();
    requeue_stuck();
  }
  const io::Outcome& failure = first(State::kStuck)->second.failure;
  throw Error(failure.error, "{}", failure.message);
}

std::optional<Buffer> Log::read(Range range) const {
  const std::lock_guard lock(mutex_);
  const auto found = held_.find(range.start.segment);
  if (found == held_.end()) return std::nullopt;
  if (std::uint64_t{range.start.offset} + range.size > found->second.size) {
    throw Error(EIO, "a read goes past the end of segment {:x}", number(found->first));
  }
  return found->second.buffer.slice(range.start.offset, range.size);
}

Backlog Log::backlog() const {
  const std::lock_guard lock(mutex_);
  Backlog backlog;
  for (const auto& [id, held] : held_) {
    (held.kind == SegmentKind::kData ? backlog.data : backlog.tree) += held.size;
  }
  return backlog;
}

}  // namespace steinerfs::pool
