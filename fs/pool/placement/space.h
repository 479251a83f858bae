#pragma once

#include "fs/pool/placement/site.h"
#include "fs/pool/settings.h"

namespace steinerfs::pool {

// Bytes that were appended and are not on the disks yet.
struct Backlog {
  std::uint64_t data = 0;
  std::uint64_t tree = 0;
};

// How much data fits in shards up to `level`.
std::uint64_t data_in(std::uint64_t level, const Settings& settings);
std::uint64_t reserve_of(const Settings& settings);
// The share of a full segment of `kind` that these bytes on the disks amount to.
std::uint64_t footprint_of(std::uint64_t disk_bytes, SegmentKind kind, const Settings& settings);

// Turns the nodes' free bytes into bytes of data. Thread-safe.
class SpaceMeter {
 public:
  SpaceMeter(const Members& members, const Catalog& catalog, const Table& table)
      : members_(members), catalog_(catalog), table_(table) {}

  Space measure(Backlog backlog);
  // Asks the nodes again unless they were asked within a second. Waits only briefly.
  void refresh();

 private:
  std::uint64_t level(const std::shared_ptr<const Settings>& settings);

  const Members& members_;
  const Catalog& catalog_;
  const Table& table_;
  std::atomic<io::Clock::time_point> next_refresh_{};

  // The last level, and what it came from.
  std::mutex mutex_;
  std::vector<std::pair<NodeId, std::uint64_t>> free_bytes_;
  std::size_t width_ = 0;
  std::uint64_t level_ = 0;
};

}  // namespace steinerfs::pool
