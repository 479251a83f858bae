#pragma once

#include "tests/sim/simulator/world.h"

namespace steinerfs::sim {

// Does harm to the disks, but no more than redundancy must survive.
//
// A node is suspect from its first fault until a repair and a scrub have run undisturbed. There
// are never more suspects than the tolerance, and anything may happen to them at any time. Any
// disk may fill up, and all of them lose power together.
class Saboteur {
 public:
  explicit Saboteur(World& world) : world_(world) {}

  // The pool is whole, and consists of these nodes.
  void reset(const std::vector<std::string>& members, std::size_t tolerance);
  // Until the next reset, the pool may also be in this shape or between the two.
  void expect_reshape(const std::vector<std::string>& added, std::size_t removed,
                      std::size_t tolerance);

  void strike();
  // Ends the faults that are going on. Their damage stays.
  void relent();
  // A repair without a majority starts a history that disks on the shelf may have forked from.
  void discard_shelf() { shelf_.clear(); }

  const std::set<std::string>& suspects() const { return suspects_; }
  bool may_lack_majority() const { return 2 * (suspects_.size() + joining_) >= fewest_members_; }
  bool disks_may_be_full() const { return filled_; }

 private:
  void fill_disks();
  void harm(const std::string& path);
  void damage(const std::string& path, Disk& disk);

  World& world_;
  std::vector<std::string> members_;
  std::vector<std::string> targets_;
  std::size_t tolerance_ = 0;
  std::size_t fewest_members_ = 0;
  std::size_t joining_ = 0;  // a new member has no vote at first
  std::set<std::string> suspects_;
  bool filled_ = false;
  // Disks that were unplugged, and old copies.
  std::map<std::string, Disk> shelf_;
};

}  // namespace steinerfs::sim
