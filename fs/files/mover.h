#pragma once

#include <functional>
#include <set>
#include <vector>

#include "fs/files/volume.h"

namespace steinerfs::files {

// Moves what is live out of sealed segments, beside readers and writers. It takes the volume's
// lock for one small batch at a time, and reads file data without it.
class Mover {
 public:
  // `may_go_on` is asked before each batch.
  Mover(Volume& volume, std::function<bool()> may_go_on)
      : volume_(volume), may_go_on_(std::move(may_go_on)) {}

  // Each returns false if it was told to stop. What cannot be read stays where it is.
  bool move_nodes(const std::set<pool::SegmentId>& segments);
  bool move_data(pool::SegmentId segment);

 private:
  struct Piece {
    InodeId inode;
    Extent extent;
  };

  std::vector<Summary> next_summaries(KeyRange& keys) const;
  bool gather(pool::SegmentId segment, const Summary& summary);
  bool move_batch();
  void rewrite(const Piece& piece, ByteView bytes);

  Volume& volume_;
  const std::function<bool()> may_go_on_;
  std::vector<Piece> batch_;
  std::uint64_t batch_bytes_ = 0;
};

}  // namespace steinerfs::files
