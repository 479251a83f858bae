#pragma once

#include "fs/base/lru_cache.h"
#include "fs/pool/nodes/members.h"
#include "fs/pool/options.h"
#include "fs/pool/stripes/window.h"

namespace steinerfs::pool {

// How far a gathering goes for its blocks. Each step is taken only when those before fall short.
enum class Effort {
  kQuick,     // nodes that answer in time
  kPatient,   // slow ones too
  kUnlisted,  // shards that the table calls missing, in case they are there after all
  kSalvage,   // block by block, where a read failed
};

// What one shard did during a gathering.
struct ShardReport {
  std::uint64_t bytes_read = 0;
  std::uint64_t bad_blocks = 0;     // failed their checksum
  std::uint64_t unread_blocks = 0;  // in reads that failed
  io::Outcome error;                // of the last such read
  bool bad_head = false;
  bool late = false;

  bool faulty() const { return bad_blocks > 0 || bad_head || !error.ok(); }
};

// A window, and the state of the reads that fill it.
struct Gathering {
  Gathering(const Stripe& stripe, std::uint32_t first_column, std::uint32_t columns);
  // All columns, for repair and scrub: it waits for slow nodes and takes heads from the disks.
  static Gathering whole(const Stripe& stripe);

  Window window;
  Effort effort = Effort::kQuick;
  bool thorough = false;
  std::uint64_t left_out = 0;       // positions that are never read
  std::vector<ShardReport> shards;  // by position

  enum class Attempt : std::uint8_t { kNone, kFailed, kDone };
  std::vector<Attempt> attempts;  // by symbol
  Buffers heads;                  // by position
};

// Reads and verifies blocks until a window holds what is wanted, or nothing is left to try.
// Thread-safe.
class Gatherer {
 public:
  Gatherer(const PoolId& pool, Members& members, const Patience& patience, std::size_t cache_size)
      : pool_(pool), members_(members), patience_(patience), heads_(cache_size) {}

  // Reads, all at once, the wanted symbols that prompt nodes hold as they are.
  void read_direct(std::span<Gathering> gatherings);
  void gather(Gathering& gathering);

  // Counts the faults against their nodes, and drops nodes that turn out to be gone. Call it only
  // while the stripe is still in the table. True if a shard on a present node needs mending.
  bool blame(const Gathering& gathering);
  void forget_head(const ShardPlace& shard) { heads_.erase(shard); }

 private:
  class Round;
  struct PlaceHash {
    std::size_t operator()(const ShardPlace& place) const {
      return number(place.stripe) * kMaxNodes + place.position;
    }
  };

  const PoolId& pool_;
  Members& members_;
  const Patience patience_;
  LruCache<ShardPlace, Buffer, PlaceHash> heads_;
};

}  // namespace steinerfs::pool
