#pragma once

#include <list>
#include <optional>
#include <vector>

#include "fs/files/volume.h"

namespace steinerfs::files {

// The changes of one operation, applied all together or not at all. Until then nothing sees them,
// not even the operation itself. Lives under the volume's lock, held exclusively.
class Transaction {
 public:
  enum class Origin {
    kUser,      // goes to the journal
    kRecovery,  // the next mount would do it again: replaying, and freeing an orphan
    kCleaner,   // changes nothing that a user can see
  };

  explicit Transaction(Volume& volume) : volume_(volume) {}

  Volume& volume() const { return volume_; }

  // The one copy of an inode that apply() will store. Throws ENOENT.
  Inode& inode(InodeId id);
  Inode& add_inode(const Inode& inode) { return inodes_.emplace_back(inode); }

  void put(std::string key, Bytes value);
  void erase(std::string key);
  void add_live(pool::SegmentId segment, std::int64_t bytes);
  // A write or a punch, which stands in the journal for the changes to extents and summaries.
  void describe(const Redo& redo) { redo_.push_back(redo); }

  // Throws EIO, with nothing changed, where a node of the tree cannot be read.
  void apply(Origin origin = Origin::kUser);

 private:
  struct Step {
    std::string key;
    std::optional<Bytes> value;
    KeyKind kind;
  };

  void add_step(std::string key, std::optional<Bytes> value);
  void journal();

  Volume& volume_;
  std::list<Inode> inodes_;
  std::vector<Step> steps_;
  std::vector<std::pair<pool::SegmentId, std::int64_t>> live_;
  std::vector<Redo> redo_;
};

}  // namespace steinerfs::files
