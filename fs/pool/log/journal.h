#pragma once

#include <set>

#include "fs/pool/nodes/members.h"

namespace steinerfs::pool {

struct Parts;

// Records that are durable without a commit, mirrored on one more node than the tolerance.
//
// Each root names a generation and its nodes. An entry is an envelope of whole blocks, at the same
// offset in every copy, so a torn write harms no earlier entry and copies can fill each other's
// gaps. A new generation overwrites the last from the start. Thread-safe.
class Journal {
 public:
  explicit Journal(Parts& parts) : parts_(parts) {}

  // Reads the records that were written after `root`.
  void recover(const Root& root);
  // False where no copy could be read, so that synced data may be out of sight.
  bool readable() const;
  // The nodes whose copy lacks a record that others hold further records after.
  std::set<NodeId> damaged_copies() const;
  // Those of the present generation.
  std::vector<Bytes> records() const;
  bool empty() const;

  std::size_t capacity() const;
  bool append(ByteView record);

  // Appends are refused while the records so far are not followed by a checkpoint that they need,
  void set_needs_checkpoint(bool needs);
  // and from a pause until a root is durable that names the generation.
  void pause();
  void resume();
  // Forgets the records, which the next root must include in another way. Pauses.
  void begin_generation(std::uint32_t epoch);
  void describe(Root& root) const;

 private:
  std::vector<NodeId> choose_nodes() const;

  Parts& parts_;
  // Held over an append's I/O; `state_mutex_` alone is enough to read the fields.
  std::mutex append_mutex_;
  mutable std::mutex state_mutex_;
  std::uint32_t epoch_ = 0;
  std::uint64_t generation_ = 0;
  std::vector<NodeId> nodes_;
  std::vector<Bytes> records_;
  std::uint64_t end_ = 0;
  std::uint64_t allocated_ = 0;  // on all of nodes_
  std::set<NodeId> failed_;      // in this generation
  std::set<NodeId> damaged_copies_;
  bool readable_ = true;
  bool needs_checkpoint_ = false;
  bool paused_ = true;
};

}  // namespace steinerfs::pool
