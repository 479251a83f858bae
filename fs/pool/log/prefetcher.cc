#include "fs/pool/log/prefetcher.h"

#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

constexpr std::size_t kPrefetchThreads = 4;
constexpr std::size_t kMostFetches = 128;
// A reader that has not come for its bytes by then has gone elsewhere.
constexpr std::chrono::seconds kFetchLife{2};

bool lacks_data(const Stripe& stripe, const Roster& roster) {
  for (std::size_t m = 0; m < stripe.code().message_symbols(); ++m) {
    const std::size_t position = stripe.code().node_of(stripe.code().data_symbol(m));
    if (stripe.lacks(position) || !roster.port(stripe.node(position))) return true;
  }
  return false;
}

}  // namespace

void Prefetcher::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  queued_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

Prefetcher::Fetches::iterator Prefetcher::find(Address address) {
  return std::ranges::find_if(fetches_, [&](const std::shared_ptr<Fetch>& fetch) {
    return fetch->segment == address.segment &&
           address.offset / fetch->stripe.symbol_size() - fetch->first < fetch->count;
  });
}

void Prefetcher::forget(Fetches::iterator fetch) {
  weight_ -= (*fetch)->weight;
  fetches_.erase(fetch);
}

bool Prefetcher::add(const Segment& segment, std::uint32_t first, std::uint32_t count,
                     std::size_t weight) {
  const io::Clock::time_point now = io::Clock::now();
  for (auto next = fetches_.begin(); next != fetches_.end();) {
    const auto old = next++;
    if ((*old)->state == State::kDone && now - (*old)->last_use > kFetchLife) forget(old);
  }
  if (weight_ + weight > parts_.budget.prefetch || fetches_.size() >= kMostFetches) return false;
  const std::uint64_t symbol_size = segment.stripe.symbol_size();
  const std::uint64_t end =
      std::min<std::uint64_t>((first + count) * symbol_size, segment.stripe.size);
  fetches_.push_back(std::make_shared<Fetch>(Fetch{.segment = segment.id,
                                                   .stripe = segment.stripe,
                                                   .first = first,
                                                   .count = count,
                                                   .weight = weight,
                                                   .unread = end - first * symbol_size}));
  weight_ += weight;
  while (threads_.size() < kPrefetchThreads) threads_.emplace_back(&Prefetcher::run, this);
  queued_.notify_one();
  return true;
}

void Prefetcher::hint(Range range) {
  if (!parts_.options.threads) return;
  const std::optional<Segment> segment =
      parts_.table.find(range.start.segment, Table::View::kReadable);
  if (!segment || !segment->written() || range.size == 0 ||
      std::uint64_t{range.start.offset} + range.size > segment->stripe.size) {
    return;
  }
  const Stripe& stripe = segment->stripe;
  const std::uint32_t symbol_size = stripe.symbol_size();
  const auto symbols = static_cast<std::uint32_t>(divide_up(stripe.size, symbol_size));
  const bool degraded = lacks_data(stripe, *parts_.members.roster());
  const std::lock_guard lock(mutex_);
  for (std::uint32_t m = range.start.offset / symbol_size;
       m * symbol_size < range.start.offset + range.size; ++m) {
    if (find({segment->id, m * symbol_size}) != fetches_.end()) continue;
    const bool added =
        degraded ? add(*segment, m, symbols - m, std::size_t{symbols} * symbol_size * 5 / 4)
                 : add(*segment, m, 1, symbol_size);
    if (!added) return;
  }
}

std::optional<Buffer> Prefetcher::take(Range range) {
  std::unique_lock lock(mutex_);
  const auto found = find(range.start);
  const std::shared_ptr<Fetch> fetch = found == fetches_.end() ? nullptr : *found;
  if (!fetch) return std::nullopt;
  if (!done_.wait_for(lock, parts_.options.patience.hedge,
                      [&] { return fetch->state == State::kDone; })) {
    return std::nullopt;
  }
  const std::uint32_t symbol_size = fetch->stripe.symbol_size();
  const std::uint32_t offset = range.start.offset % symbol_size;
  const Buffer& symbol = fetch->symbols[range.start.offset / symbol_size - fetch->first];
  fetch->last_use = io::Clock::now();
  fetch->unread -= std::min<std::uint64_t>(fetch->unread, range.size);
  if (const auto kept = std::ranges::find(fetches_, fetch);
      fetch->unread == 0 && kept != fetches_.end()) {
    forget(kept);
  }
  // The segment may have been given another code since.
  if (offset + range.size > symbol.size()) return std::nullopt;
  return symbol.slice(offset, range.size);
}

Buffers Prefetcher::read(const Fetch& fetch) {
  const codec::Code& code = fetch.stripe.code();
  Buffers symbols(fetch.count);
  try {
    Gathering gathering(fetch.stripe, 0, fetch.stripe.blocks());
    for (std::uint32_t i = 0; i < fetch.count; ++i)
      gathering.window.want(code.data_symbol(fetch.first + i));
    // One symbol was given no memory for decoding.
    if (fetch.weight == fetch.stripe.symbol_size()) {
      parts_.gatherer.read_direct({&gathering, 1});
    } else {
      parts_.gatherer.gather(gathering);
    }
    parts_.reader.report(fetch.segment, gathering);
    for (std::uint32_t i = 0; i < fetch.count; ++i) {
      const codec::Symbol symbol = code.data_symbol(fetch.first + i);
      if (gathering.window.knows(symbol)) symbols[i] = gathering.window.bytes(symbol);
    }
  } catch (const std::exception&) {
    // The reader meets the same trouble, and can tell someone.
    return Buffers(fetch.count);
  }
  return symbols;
}

void Prefetcher::run() {
  std::unique_lock lock(mutex_);
  const auto next = [this] {
    return std::ranges::find(fetches_, State::kQueued,
                             [](const auto& fetch) { return fetch->state; });
  };
  for (;;) {
    queued_.wait(lock, [&] { return stopping_ || next() != fetches_.end(); });
    if (stopping_) return;
    const std::shared_ptr<Fetch> fetch = *next();
    fetch->state = State::kReading;
    lock.unlock();
    Buffers symbols = read(*fetch);
    lock.lock();
    fetch->symbols = std::move(symbols);
    fetch->state = State::kDone;
    fetch->last_use = io::Clock::now();
    done_.notify_all();
  }
}

}  // namespace steinerfs::pool
