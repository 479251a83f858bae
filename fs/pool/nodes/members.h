#pragma once

#include "fs/pool/chores.h"
#include "fs/pool/records/node_records.h"
#include "fs/pool/records/root.h"

namespace steinerfs::pool {

// A member, and what stands in its place now.
struct Seat {
  Member member;
  std::shared_ptr<io::Port> port;  // null while it is away
  io::NodeFacts facts;
  NodeRecords records;

  io::Outcome absence;  // why it is away
  // Writes that were given up on may still land through it.
  std::weak_ptr<io::Port> former_port;
  // No longer a member in the next root, which it is still sent.
  bool retired = false;

  NodeId id() const { return member.id; }
  bool staying() const { return !member.leaving; }
  // A node with no root may have forgotten a claim or a commit.
  bool votes() const { return port && records.slots.root; }
};

// All seats, by rising id.
struct Roster {
  std::vector<Seat> seats;

  const Seat* find(NodeId node) const;
  Seat* find(NodeId node);
  // Null where the node is away or unknown.
  const std::shared_ptr<io::Port>& port(NodeId node) const;
  std::vector<const Seat*> present() const;
  bool has_majority() const;
};

// The pool's roster, replaced whole at each change so that readers hold no lock. Thread-safe.
class Members {
 public:
  explicit Members(Chores& chores) : chores_(chores) {}

  std::shared_ptr<const Roster> roster() const;
  void edit(const std::function<void(Roster&)>& change);

  // Stops using the node behind `port`, if that is still its port.
  void drop(const std::shared_ptr<io::Port>& port, const io::Outcome& why);
  // Adds to a node's counters, and logs `what`.
  void count(NodeId node, const NodeCounters& more, const std::string& what);
  // Drops the nodes that are no longer in place, and those that give no answer if `drop_late`.
  void check(io::Deadline deadline, bool drop_late);
  // Closes the nodes' blobs and gives up their locks.
  void release_all(io::Deadline deadline) const;

 private:
  Chores& chores_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Roster> roster_ = std::make_shared<Roster>();
};

}  // namespace steinerfs::pool
