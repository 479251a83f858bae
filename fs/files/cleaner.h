#pragma once

#include <functional>
#include <mutex>

#include "fs/files/committer.h"
#include "fs/files/underway.h"
#include "fs/files/victims.h"

namespace steinerfs::files {

// Decides when to empty which segments. It works in rounds: move what is live out of a few, then
// commit, which deletes them. Thread-safe; call it without the volume's lock.
class Cleaner {
 public:
  // Its unasked work ends early when `alarm` is stopping.
  Cleaner(Volume& volume, Committer& committer, const Alarm& alarm)
      : volume_(volume), committer_(committer), alarm_(alarm) {}

  // Cleans where the gain is worth the I/O, asking more gain while users are busy; or wherever
  // there is any. False if there was nothing to do.
  bool tidy(bool thorough);
  // Commits and cleans until the pool has `bytes` of room above its reserve. False if it cannot.
  bool make_room(std::uint64_t bytes);
  // Empties the damaged segments whose lost bytes no file needs any more, which heals the pool.
  bool empty_damaged();

 private:
  struct Goal {
    std::function<unsigned()> percent;  // of garbage that a segment must hold
    std::function<bool(const Survey&)> is_worth_a_round;
  };

  bool should_yield() const { return alarm_.stopping() || demands_.any(); }
  void clean_for(std::uint64_t bytes);
  std::uint64_t shortfall(std::uint64_t bytes) const;
  bool pursue(const Goal& goal);
  std::vector<pool::SegmentUsage> run_round(const std::vector<pool::SegmentUsage>& candidates);

  Volume& volume_;
  Committer& committer_;
  const Alarm& alarm_;

  // One writer at a time makes room, and the others then find it made.
  std::mutex demand_mutex_;
  // Asking again for as much, with no edit since, is in vain.
  struct Demand {
    std::uint64_t edits;
    std::uint64_t bytes;
  };
  std::optional<Demand> refused_;
  // While there are any, unasked work stops after its round and lets them have their turn.
  Underway demands_;

  // Held for a round.
  std::mutex round_mutex_;
  StuckSegments stuck_;
};

}  // namespace steinerfs::files
