#include "fs/pool/placement/space.h"

#include <future>

namespace steinerfs::pool {
namespace {

std::uint64_t scaled(std::uint64_t value, std::uint64_t numerator, std::uint64_t denominator) {
  return static_cast<std::uint64_t>(static_cast<double>(value) * static_cast<double>(numerator) /
                                    static_cast<double>(denominator));
}

std::uint64_t less(std::uint64_t value, std::uint64_t part) {
  return value - std::min(value, part);
}

std::uint64_t full_stripe(SegmentKind kind, const Settings& settings) {
  return settings.scheme(kind)->stripe_size(settings.segment_size(kind));
}

std::uint64_t tree_as_data(std::uint64_t bytes, const Settings& settings) {
  const std::uint64_t on_disk =
      scaled(bytes, full_stripe(SegmentKind::kTree, settings), settings.tree_segment_size);
  return footprint_of(on_disk, SegmentKind::kData, settings);
}

}  // namespace

std::uint64_t data_in(std::uint64_t level, const Settings& settings) {
  const std::uint32_t size = settings.data_segment_size;
  return scaled(level, size, settings.data_scheme->largest_shard(size));
}

std::uint64_t reserve_of(const Settings& settings) {
  return 3 * std::uint64_t{settings.data_segment_size} +
         tree_as_data(4 * std::uint64_t{settings.tree_segment_size}, settings) +
         data_in(settings.journal_size(), settings);
}

std::uint64_t footprint_of(std::uint64_t disk_bytes, SegmentKind kind, const Settings& settings) {
  return scaled(disk_bytes, settings.segment_size(kind), full_stripe(kind, settings));
}

std::uint64_t SpaceMeter::level(const std::shared_ptr<const Settings>& settings) {
  const std::shared_ptr<const Roster> roster = members_.roster();
  std::vector<std::pair<NodeId, std::uint64_t>> free_bytes;
  free_bytes.reserve(roster->seats.size());
  for (const Seat& seat : roster->seats) {
    if (seat.port && seat.staying()) free_bytes.emplace_back(seat.id(), seat.port->space().free);
  }
  const std::lock_guard lock(mutex_);
  if (free_bytes != free_bytes_ || width_ != settings->data_scheme->width()) {
    free_bytes_ = std::move(free_bytes);
    width_ = settings->data_scheme->width();
    level_ = fill_level(sites_of(*roster, table_.loads()), width_);
  }
  return level_;
}

Space SpaceMeter::measure(Backlog backlog) {
  const std::shared_ptr<const Settings> shared = catalog_.settings();
  const Settings& settings = *shared;
  const Tally tally = table_.tally();
  const std::uint64_t data_held =
      footprint_of(tally.data.disk_bytes, SegmentKind::kData, settings) + backlog.data;
  const std::uint64_t tree_held =
      footprint_of(tally.tree.disk_bytes, SegmentKind::kTree, settings) + backlog.tree;

  Space space;
  space.used = tally.data.live + tree_as_data(tally.tree.live, settings);
  space.room =
      less(data_in(level(shared), settings), backlog.data + tree_as_data(backlog.tree, settings));
  space.reserve = reserve_of(settings);
  space.garbage =
      less(data_held, tally.data.live) + tree_as_data(less(tree_held, tally.tree.live), settings);
  // The cleaner leaves segments that are 99% live, and what is written needs some tree as well.
  const std::uint64_t out_of_reach =
      std::min(space.garbage, (space.used + space.garbage) / 80 + settings.data_segment_size / 2);
  const std::uint64_t free = less(space.room + space.garbage, space.reserve);
  space.available = less(free, out_of_reach + free / 128 + settings.data_segment_size / 4);
  space.total = space.used + space.available;
  return space;
}

void SpaceMeter::refresh() {
  constexpr std::chrono::milliseconds kMostWait{20};
  const io::Clock::time_point now = io::Clock::now();
  io::Clock::time_point due = next_refresh_;
  if (now < due || !next_refresh_.compare_exchange_strong(due, now + std::chrono::seconds(1)))
    return;
  const std::shared_ptr<const Roster> roster = members_.roster();
  std::vector<std::future<void>> answers;
  for (const Seat* seat : roster->present()) {
    if (seat->port->is_slow()) continue;
    // A node that fails here is left for the next write or check to find.
    const auto ask =
        std::make_shared<std::packaged_task<void()>>([port = seat->port] { port->check(); });
    answers.push_back(ask->get_future());
    seat->port->post([ask] { (*ask)(); });
  }
  for (const std::future<void>& answer : answers) answer.wait_until(now + kMostWait);
}

}  // namespace steinerfs::pool
