#pragma once

#include <atomic>

#include "fs/pool/nodes/members.h"

namespace steinerfs::pool {

struct Parts;

// Writes root records. A commit counts once more than half of the members hold it, before and
// after any change of members; only then are the shards deleted that it no longer points to.
// Thread-safe.
class Committer {
 public:
  explicit Committer(Parts& parts) : parts_(parts) {}

  // The root that the pool was opened at.
  void adopt(std::shared_ptr<const Root> root, ByteView stored_form);
  // The last that counted.
  std::shared_ptr<const Root> root() const;
  bool writing() const { return writing_; }

  // Claims an epoch, and keeps any journal that a crash left in a segment. With `forced`, nodes
  // that hold no root yet may make up the majority.
  void begin_epoch(bool forced);
  // Commits what the pool itself has changed, beside the last checkpoint.
  void commit();
  // The same, moving the journal's records to a segment and the journal to sound nodes.
  void commit_with_new_journal();
  // Makes the table's prepared changes and `payload` the checkpoint.
  void commit_checkpoint(Bytes payload);
  void end_epoch(bool swept);

  // While it is held, no shard leaves the table's doomed list.
  std::unique_lock<std::mutex> hold() { return std::unique_lock(commit_mutex_); }

 private:
  // These need commit_mutex_.
  void require_writing() const;
  void claim(std::uint32_t epoch);
  void fold_journal();
  void write_root(bool clean = false);
  std::set<NodeId> write_slots(const Roster& roster, const std::function<void(RootSlots&)>& change);

  Parts& parts_;
  std::atomic<bool> writing_ = false;

  // Held over a whole commit.
  std::mutex commit_mutex_;
  std::vector<Epoch> history_;  // of the next root
  std::uint32_t attempt_ = 0;
  Digest parent_{};
  Bytes payload_;

  mutable std::mutex root_mutex_;
  std::shared_ptr<const Root> root_;
};

}  // namespace steinerfs::pool
